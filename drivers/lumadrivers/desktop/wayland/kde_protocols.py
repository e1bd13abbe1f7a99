"""KDE's protocols, which python-wayland lacks, in the form of its definitions.

A message is its name and a letter for each argument, as in libwayland's signatures. A new object's interface
follows in brackets, and a `!` marks a destructor. Messages stand in the order of their opcodes, and a `-`
holds the place of a request that lumad never sends.
"""

import re
from typing import Any

_TYPES = {"i": "int", "u": "uint", "f": "fixed", "s": "string", "o": "object", "n": "new_id"}

# Each interface's version, requests and events.
_INTERFACES = {
    "kde_output_device_registry_v2": (21, "stop", "finished output:n[kde_output_device_v2]"),
    "kde_output_device_v2": (
        21,
        "release!",
        """geometry:iiiiissi current_mode:o mode:n[kde_output_device_mode_v2] done scale:f edid:s enabled:i
        uuid:s serial_number:s eisa_id:s capabilities:u overscan:u vrr_policy:u rgb_range:u name:s
        high_dynamic_range:u sdr_brightness:u wide_color_gamut:u auto_rotate_policy:u icc_profile_path:s
        brightness_metadata:uuu brightness_overrides:iii sdr_gamut_wideness:u color_profile_source:u
        brightness:u color_power_tradeoff:u dimming:u replication_source:s ddc_ci_allowed:u
        max_bits_per_color:u max_bits_per_color_range:uu automatic_max_bits_per_color_limit:u edr_policy:u
        sharpness:u priority:u auto_brightness:u removed""",
    ),
    "kde_output_device_mode_v2": (21, "", "size:ii refresh:i preferred removed flags:u"),
    "kde_output_management_v2": (12, "create_configuration:n[kde_output_configuration_v2]", ""),
    "kde_output_configuration_v2": (
        12,
        """- - - - - apply destroy! - - - - - - set_sdr_brightness:ou - - set_icc_profile_path:os - -
        set_color_profile_source:ou set_brightness:ou""",
        "applied failed failure_reason:s",
    ),
    "kde_external_brightness_v1": (
        2,
        "destroy! create_brightness_control:n[kde_external_brightness_device_v1]",
        "",
    ),
    "kde_external_brightness_device_v1": (
        2,
        "destroy! set_internal:u set_edid:s set_max_brightness:u commit set_observed_brightness:u",
        "requested_brightness:u",
    ),
    "org_kde_kwin_dpms_manager": (1, "get:n[org_kde_kwin_dpms]o", ""),
    "org_kde_kwin_dpms": (1, "- release!", "supported:u mode:u done"),
    "zkde_screencast_unstable_v1": (
        3,
        "- - destroy! - stream_region:n[zkde_screencast_stream_unstable_v1]iiuufu",
        "",
    ),
    "zkde_screencast_stream_unstable_v1": (3, "close!", "closed created:u failed:s"),
    # The only protocol for idleness in sway before 1.8.
    "org_kde_kwin_idle": (1, "get_idle_timeout:n[org_kde_kwin_idle_timeout]ou", ""),
    "org_kde_kwin_idle_timeout": (1, "destroy!", "idled resumed"),
}


def _messages(text: str) -> list[dict[str, Any]]:
    messages = []
    for opcode, word in enumerate(text.split()):
        name, _, signature = word.partition(":")
        arguments = [
            {"type": _TYPES[letter], "interface": made}
            for letter, made in re.findall(r"(\w)(?:\[(\w+)\])?", signature)
        ]
        kind = "destructor" if name.endswith("!") else ""
        messages.append({"name": name.rstrip("!"), "opcode": opcode, "type": kind, "args": arguments})
    return messages


DEFINITIONS = {
    name: {"version": version, "requests": _messages(requests), "events": _messages(events)}
    for name, (version, requests, events) in _INTERFACES.items()
}
