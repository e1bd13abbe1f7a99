"""A plan as a GLSL function, in what versions 1.50, 3.30 and 3.20 ES have in common."""

import textwrap
from typing import Any

from numpy.typing import NDArray

from lumactl.halftone.plan import Plan

_FUNCTION = """
// `at` is the fragment's place in `tex`, in texels. Its `place` on the screen fixes the pattern.
vec4 halftone(vec2 at, vec2 place) {
    // The texture may lie either way up.
    vec2 right = dFdx(at) / dFdx(place.x), down = dFdy(at) / dFdy(place.y);
    ivec2 pixel = ivec2(floor(place)), corner = -(pixel % GROUP), size = textureSize(tex, 0);
    vec4 own = texel(clamp(ivec2(floor(at)), ivec2(0), size - 1));
    ivec3 least = ivec3(255), most = ivec3(0), total = ivec3(0);
    bool whole = true;
    for (int member = 0; member < MEMBERS; member++) {
        vec2 offset = vec2(corner + ivec2(member % GROUP.x, member / GROUP.x));
        ivec2 there = ivec2(floor(at + offset.x * right + offset.y * down));
        ivec2 inside = clamp(there, ivec2(0), size - 1);
        vec4 colour = texel(inside);
        whole = whole && there == inside && colour.a > 0.999;
        ivec3 value = levels(colour);
        least = min(least, value);
        most = max(most, value);
        total += light(value);
    }
    ivec3 level = ivec3(0);
    for (int step = 128; step > 0; step /= 2) {
        ivec3 edge = MEMBERS * (light(level + step - 1) + light(level + step));
        level += step * ivec3(lessThan(edge, 2 * total));
    }
    if (ALONE) level = levels(own);
    uvec3 ranks = RANKS[pixel.y % PERIOD.y * PERIOD.x + pixel.x % PERIOD.x];
    uvec3 outputs = uvec3(OUTPUTS[level.r].r, OUTPUTS[level.g].g, OUTPUTS[level.b].b);
    vec3 split = vec3((outputs >> (8u * ranks)) & 255u) / 255.0;
    vec3 changes = vec3(greaterThan(least, ivec3(0))) * vec3(lessThan(most, ivec3(255)))
        * vec3(lessThanEqual(most - least, ivec3(THRESHOLD))) * float(whole);
    return vec4(mix(own.rgb, split, changes), own.a);
}
"""
_HELPERS = """
ivec3 levels(vec4 colour) { return ivec3(clamp(colour.rgb, 0.0, 1.0) * 255.0 + 0.5); }
ivec3 light(ivec3 level) { return ivec3(LIGHT[level.r].r, LIGHT[level.g].g, LIGHT[level.b].b); }
"""


def function(plan: Plan) -> str:
    """Needs `tex`, and `vec4 texel(ivec2)` to read it."""
    rows, columns, _ = plan.ranks.shape
    constants = (
        f"const ivec2 GROUP = ivec2{plan.group}, PERIOD = ivec2({columns}, {rows});",
        f"const int MEMBERS = GROUP.x * GROUP.y, THRESHOLD = {plan.threshold};",
        f"const bool ALONE = {str(plan.alone).lower()};",
        _array("uvec3", "RANKS", plan.ranks.reshape(-1, 3)),
        _array("ivec3", "LIGHT", plan.light.T),
        _array("uvec3", "OUTPUTS", plan.packed_outputs.T),
    )
    return "\n".join(constants) + "\n" + _HELPERS + _FUNCTION


def _array(kind: str, name: str, rows: NDArray[Any]) -> str:
    suffix = "u" * (kind == "uvec3")
    items = ", ".join(f"{kind}({','.join(f'{value}{suffix}' for value in row)})" for row in rows)
    body = textwrap.fill(items, 110, initial_indent="    ", subsequent_indent="    ")
    return f"const {kind} {name}[{len(rows)}] = {kind}[{len(rows)}](\n{body});"
