"""The parts of the Wayland protocols that lumad speaks. A test compares them with the published definitions.

A message is its name and a letter for each argument, as in libwayland's signatures. A new object's interface
follows in brackets, and a `!` marks a request that destroys its object. Messages stand in the order of their
opcodes, and a `-` holds the place of a request that lumad never sends.
"""

import functools
import re
from typing import NamedTuple

# Each interface's requests and events.
DEFINITIONS = {
    "wl_display": ("sync:n[wl_callback] get_registry:n[wl_registry]", "error:ous delete_id:u"),
    "wl_registry": ("bind:usun", "global_added:usu global_remove:u"),  # `global` is a word of Python's
    "wl_callback": ("", "done:u"),
    "wl_output": ("release!", "geometry:iiiiissi mode:uiii done scale:i name:s description:s"),
    "wl_seat": ("get_pointer:n[wl_pointer] get_keyboard:n[wl_keyboard]", "capabilities:u name:s"),
    "wl_pointer": (
        "set_cursor:uoii",
        """enter:uoff leave:uo motion:uff button:uuuu axis:uuf frame axis_source:u axis_stop:uu
        axis_discrete:ui axis_value120:ui axis_relative_direction:uu""",
    ),
    "wl_keyboard": ("", "keymap:uhu enter:uoa leave:uo key:uuuu modifiers:uuuuu repeat_info:ii"),
    "wl_shm": ("create_pool:n[wl_shm_pool]hi", "format:u"),
    "wl_shm_pool": ("create_buffer:n[wl_buffer]iiiiu destroy!", ""),
    "wl_buffer": ("destroy!", "release"),
    "wl_compositor": ("create_surface:n[wl_surface]", ""),
    "wl_surface": (
        "destroy! attach:oii damage:iiii frame:n[wl_callback] - - commit",
        "enter:o leave:o preferred_buffer_scale:i preferred_buffer_transform:u",
    ),
    "zwlr_layer_shell_v1": ("get_layer_surface:n[zwlr_layer_surface_v1]oous", ""),
    "zwlr_layer_surface_v1": (
        "set_size:uu set_anchor:u set_exclusive_zone:i - - - ack_configure:u destroy!",
        "configure:uuu closed",
    ),
    "xdg_wm_base": ("- - get_xdg_surface:n[xdg_surface]o pong:u", "ping:u"),
    "xdg_surface": ("destroy! get_toplevel:n[xdg_toplevel] - - ack_configure:u", "configure:u"),
    "xdg_toplevel": (
        "destroy! - set_title:s set_app_id:s - - - - - - - set_fullscreen:o",
        "configure:iia close configure_bounds:ii wm_capabilities:a",
    ),
    "wp_viewporter": ("- get_viewport:n[wp_viewport]o", ""),
    "wp_viewport": ("destroy! - set_destination:ii", ""),
    "zwp_idle_inhibit_manager_v1": ("- create_inhibitor:n[zwp_idle_inhibitor_v1]o", ""),
    "zwp_idle_inhibitor_v1": ("destroy!", ""),
    "zxdg_output_manager_v1": ("- get_xdg_output:n[zxdg_output_v1]o", ""),
    "zxdg_output_v1": ("destroy!", "logical_position:ii logical_size:ii done name:s description:s"),
    "zwlr_gamma_control_manager_v1": ("get_gamma_control:n[zwlr_gamma_control_v1]o", ""),
    "zwlr_gamma_control_v1": ("set_gamma:h destroy!", "gamma_size:u failed"),
    "zwlr_screencopy_manager_v1": (
        """capture_output:n[zwlr_screencopy_frame_v1]io
        capture_output_region:n[zwlr_screencopy_frame_v1]ioiiii destroy!""",
        "",
    ),
    "zwlr_screencopy_frame_v1": (
        "copy:o destroy! copy_with_damage:o",
        "buffer:uuuu flags:u ready:uuu failed damage:uuuu linux_dmabuf:uuu buffer_done",
    ),
    "zwlr_foreign_toplevel_manager_v1": ("stop", "toplevel:n[zwlr_foreign_toplevel_handle_v1] finished"),
    "zwlr_foreign_toplevel_handle_v1": (
        "- - - - - - - destroy!",
        "title:s app_id:s output_enter:o output_leave:o state:a done closed parent:o",
    ),
    "ext_idle_notifier_v1": (
        """- get_idle_notification:n[ext_idle_notification_v1]uo
        get_input_idle_notification:n[ext_idle_notification_v1]uo""",
        "",
    ),
    "ext_idle_notification_v1": ("destroy!", "idled resumed"),
    "ext_output_image_capture_source_manager_v1": ("create_source:n[ext_image_capture_source_v1]o", ""),
    "ext_image_capture_source_v1": ("destroy!", ""),
    "ext_image_copy_capture_manager_v1": ("create_session:n[ext_image_copy_capture_session_v1]ou", ""),
    "ext_image_copy_capture_session_v1": (
        "create_frame:n[ext_image_copy_capture_frame_v1] destroy!",
        "buffer_size:uu shm_format:u dmabuf_device:a dmabuf_format:ua done stopped",
    ),
    "ext_image_copy_capture_frame_v1": (
        "destroy! attach_buffer:o damage_buffer:iiii capture",
        "transform:u damage:iiii presentation_time:uuu ready failed:u",
    ),
    "wp_color_manager_v1": (
        "- get_output:n[wp_color_management_output_v1]o",
        "supported_intent:u supported_feature:u supported_tf_named:u supported_primaries_named:u done",
    ),
    "wp_color_management_output_v1": (
        "destroy! get_image_description:n[wp_image_description_v1]",
        "image_description_changed",
    ),
    "wp_image_description_v1": (
        "destroy! get_information:n[wp_image_description_info_v1]",
        "failed:us ready:u",
    ),
    "wp_image_description_info_v1": (
        "",
        """done icc_file:hu primaries:iiiiiiii primaries_named:u tf_power:u tf_named:u luminances:uuu
        target_primaries:iiiiiiii target_luminance:uu target_max_cll:u target_max_fall:u""",
    ),
    "kde_output_device_registry_v2": ("stop", "finished output:n[kde_output_device_v2]"),
    "kde_output_device_v2": (
        "release!",
        """geometry:iiiiissi current_mode:o mode:n[kde_output_device_mode_v2] done scale:f edid:s enabled:i
        uuid:s serial_number:s eisa_id:s capabilities:u overscan:u vrr_policy:u rgb_range:u name:s
        high_dynamic_range:u sdr_brightness:u wide_color_gamut:u auto_rotate_policy:u icc_profile_path:s
        brightness_metadata:uuu brightness_overrides:iii sdr_gamut_wideness:u color_profile_source:u
        brightness:u color_power_tradeoff:u dimming:u replication_source:s ddc_ci_allowed:u
        max_bits_per_color:u max_bits_per_color_range:uu automatic_max_bits_per_color_limit:u edr_policy:u
        sharpness:u priority:u auto_brightness:u removed""",
    ),
    "kde_output_device_mode_v2": ("", "size:ii refresh:i preferred removed flags:u"),
    "kde_output_management_v2": ("create_configuration:n[kde_output_configuration_v2]", ""),
    "kde_output_configuration_v2": (
        """- - - - - apply destroy! - - - - - - set_sdr_brightness:ou - - set_icc_profile_path:os - -
        set_color_profile_source:ou set_brightness:ou""",
        "applied failed failure_reason:s",
    ),
    "kde_external_brightness_v1": (
        "destroy! create_brightness_control:n[kde_external_brightness_device_v1]",
        "",
    ),
    "kde_external_brightness_device_v1": (
        "destroy! set_internal:u set_edid:s set_max_brightness:u commit set_observed_brightness:u",
        "requested_brightness:u",
    ),
    "org_kde_kwin_dpms_manager": ("get:n[org_kde_kwin_dpms]o", ""),
    "org_kde_kwin_dpms": ("- release!", "supported:u mode:u done"),
    "zkde_screencast_unstable_v1": (
        "- - destroy! - stream_region:n[zkde_screencast_stream_unstable_v1]iiuufu",
        "",
    ),
    "zkde_screencast_stream_unstable_v1": ("close!", "closed created:u failed:s"),
    # The only protocol for idleness in sway before 1.8.
    "org_kde_kwin_idle": ("get_idle_timeout:n[org_kde_kwin_idle_timeout]ou", ""),
    "org_kde_kwin_idle_timeout": ("destroy!", "idled resumed"),
}


class Message(NamedTuple):
    name: str
    opcode: int
    letters: str
    makes: str  # the interface of its new object
    destroys: bool


class Interface(NamedTuple):
    requests: dict[str, Message]
    events: list[Message]


@functools.cache
def interface(name: str) -> Interface:
    requests, events = map(_messages, DEFINITIONS[name])
    return Interface({each.name: each for each in requests if each.name != "-"}, events)


def _messages(text: str) -> list[Message]:
    found = re.findall(r"([\w-]+)(!?):?(\w*)(?:\[(\w+)\])?(\w*)", text)
    return [
        Message(name, opcode, before + after, makes, bool(mark))
        for opcode, (name, mark, before, makes, after) in enumerate(found)
    ]
