"""What each compositor wants around a shader, and the command that turns it on."""

import re
import shlex
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

from lumactl.commands.halftone import glsl
from lumactl.halftone.plan import Plan

_PLAIN_TEXEL = "vec4 texel(ivec2 at) { return texelFetch(tex, at, 0); }\n"
# OpenGL counts rows from the bottom. A height that is a multiple of every period stands in for the screen's.
_FROM_THE_TOP = "vec2(gl_FragCoord.x, 28672.0 - gl_FragCoord.y)"


def _place(at: str) -> str:
    """The fragment's place from the top, where the window's texture is upright and the screen may not be."""
    return f"dFdy({at}.y) > 0.0 ? gl_FragCoord.xy : {_FROM_THE_TOP}"


@dataclass(frozen=True)
class Compositor:
    name: str
    title: str
    head: str
    entry: str
    advice: str
    command: str  # each turns partial repaints off: a pixel must be redrawn when only its partner changes

    def source(self, plan: Plan) -> str:
        version, _, head = self.head.partition("\n")
        comment = f"// Subpixel halftoning for {self.title}, written by `lumactl shader`."
        return "\n".join((version, comment, head, glsl.function(plan), self.entry))

    def command_for(self, path: Path, home: Path) -> str:
        in_lua = "".join(
            chr(byte) if 31 < byte < 127 and byte not in b'"\\' else f"\\{byte:03}" for byte in bytes(path)
        )
        lua = f'hl.config({{debug = {{damage_tracking = 1}}, decoration = {{screen_shader = "{in_lua}"}}}})'
        return self.command.format(
            path=shlex.quote(str(path)), home=shlex.quote(str(home)), lua=shlex.quote(lua)
        )


_PICOM_9 = Compositor(
    "picom9",
    "picom 9",
    head="""#version 150 compatibility
layout(origin_upper_left) in vec4 gl_FragCoord;
uniform float opacity;
uniform bool invert_color;
uniform sampler2D tex;

vec4 texel(ivec2 at) {
    vec4 colour = texelFetch(tex, at, 0);
    return invert_color ? vec4(colour.a - colour.rgb, colour.a) : colour;
}
""",
    entry="""void main() {
    gl_FragColor = opacity * halftone(gl_TexCoord[0].xy * vec2(textureSize(tex, 0)), gl_FragCoord.xy);
}
""",
    advice="End the running picom, and start it so:",
    command='picom --backend glx --no-use-damage --glx-fshader-win "$(cat {path})"',
)
_PICOM_10 = Compositor(
    "picom10",
    "picom 10 and later",
    head="""#version 330
in vec2 texcoord;
uniform sampler2D tex;
vec4 default_post_processing(vec4 colour);

"""
    + _PLAIN_TEXEL,
    entry=f"""vec4 window_shader() {{
    return default_post_processing(halftone(texcoord, {_place("texcoord")}));
}}
""",
    advice=_PICOM_9.advice,
    command="picom --backend glx --no-use-damage --window-shader-fg {path}",
)
# Hyprland picks its vertex shader by this very first line, in old releases and in new ones.
_HYPRLAND = Compositor(
    "hyprland",
    "Hyprland",
    head="""#version 320 es
precision highp float;
precision highp int;
in vec2 v_texcoord;
uniform highp sampler2D tex;
layout(location = 0) out vec4 result;

"""
    + _PLAIN_TEXEL,
    entry="""void main() {
    result = halftone(v_texcoord * vec2(textureSize(tex, 0)), gl_FragCoord.xy);
}
""",
    advice="This turns it on, until `hyprctl reload`:",
    command="hyprctl keyword debug:damage_tracking 1 && hyprctl keyword decoration:screen_shader {path}",
)
# Cogl puts this inside a shader of its own, after its own version line.
GNOME = Compositor(
    "gnome",
    "GNOME Shell",
    head="""// A part of a shader, for lumad's Shell extension.
#define tex cogl_sampler0

"""
    + _PLAIN_TEXEL,
    entry=f"""vec4 halftoned() {{
    vec2 at = cogl_tex_coord0_in.xy * vec2(textureSize(tex, 0));
    return halftone(at, {_place("at")});
}}
""",
    advice="lumad's extension draws the desktop through it once it is here:",
    command="cp {path} {home}",
)
# KWin's own functions take a window's colours to the output's, with its night light and its dimming.
KWIN = Compositor(
    "kwin",
    "KWin",
    head="""#version 140
#include "colormanagement.glsl"
uniform sampler2D sampler;
uniform vec4 modulation;
in vec2 texcoord0;
out vec4 result;
#define tex sampler

"""
    + _PLAIN_TEXEL,
    entry=f"""void main() {{
    vec2 at = texcoord0 * vec2(textureSize(tex, 0));
    vec4 colour = halftone(at, {_place("-at")});
    result = nitsToDestinationEncoding(modulation * sourceEncodingToNitsInDestinationColorspace(colour));
}}
""",
    advice="It runs only inside an effect, which this makes and turns on:",
    command="lumactl shader --for kwin",
)
_BY_NAME = {each.name: each for each in (_PICOM_9, _PICOM_10, _HYPRLAND, GNOME, KWIN)}


def choose(name: str) -> Compositor:
    """`picom` is the one that is installed, or else the newer. Hyprland has another command under Lua."""
    if name == _HYPRLAND.name and _said("hyprctl", "eval", "local nothing") == b"ok":
        return replace(_HYPRLAND, command="hyprctl eval {lua}")
    return _BY_NAME.get(name) or (
        _PICOM_9 if re.match(rb"v?[0-9]\b", _said("picom", "--version")) else _PICOM_10
    )


def _said(*command: str) -> bytes:
    try:
        return subprocess.run(command, capture_output=True, timeout=5).stdout.strip()
    except (OSError, subprocess.TimeoutExpired):
        return b""
