"""What each compositor wants around a shader, and the command that turns it on."""

import re
import subprocess
from dataclasses import dataclass

from lumactl.halftone import glsl
from lumad.picture.halftone.plan import Plan

_PLAIN_TEXEL = "vec4 texel(ivec2 at) { return texelFetch(tex, at, 0); }\n"
# OpenGL counts rows from the bottom. A height that is a multiple of every period stands in for the screen's.
_FROM_THE_TOP = "vec2(gl_FragCoord.x, 28672.0 - gl_FragCoord.y)"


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
    return default_post_processing(halftone(texcoord, {_FROM_THE_TOP}));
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
    entry="""vec4 halftoned() {
    vec2 at = cogl_tex_coord0_in.xy * vec2(textureSize(tex, 0));
    return halftone(at, dFdy(at.y) > 0.0 ? gl_FragCoord.xy : """
    + _FROM_THE_TOP
    + """);
}
""",
    advice="lumad's extension draws the desktop through it once it is here:",
    command="cp {path} {home}",
)
_BY_NAME = {each.name: each for each in (_PICOM_9, _PICOM_10, _HYPRLAND, GNOME)}


def choose(name: str) -> Compositor:
    """`picom` is the one that is installed, or else the newer."""
    return _BY_NAME.get(name) or (_PICOM_9 if _installed_picom_is_old() else _PICOM_10)


def _installed_picom_is_old() -> bool:
    try:
        said = subprocess.run(["picom", "--version"], capture_output=True, timeout=5).stdout
    except (OSError, subprocess.TimeoutExpired):
        return False
    return re.match(rb"v?[0-9]\b", said.strip()) is not None
