"""A rule as a sentence."""

from collections.abc import Sequence

from lumactl.gui.pages.entries import phrases
from lumactl.gui.pages.entries.rows import Line
from lumactl.live import words
from lumactl.live.mirror import Status
from lumactl.live.summary import title
from lumad.automation.rules import OTHERS, SHOWING, UNFOCUSED, Rule
from lumad.language import _, pgettext

ALWAYS = _("Always")
# By whether the window must be the active one, and whether it must be full screen.
_WINDOWS = {
    (True, None): pgettext("while", "I am using {application}"),
    (True, True): pgettext("while", "I am using {application} in full screen"),
    (True, False): pgettext("while", "I am using {application} outside full screen"),
    (False, None): pgettext("while", "{application} is shown"),
    (False, True): pgettext("while", "{application} is full screen"),
    (False, False): pgettext("while", "{application} is shown outside full screen"),
}
_POWER = {
    True: pgettext("while", "the computer is on battery"),
    False: pgettext("while", "the computer is plugged in"),
}
_PLACES = {
    None: _("On all screens, {actions}."),
    SHOWING: _("On that screen, {actions}."),
    OTHERS: _("On the other screens, {actions}."),
    UNFOCUSED: _("On the screens that I am not using, {actions}."),
}


def rule_line(rule: Rule, displays: Sequence[Status]) -> Line:
    conditions, actions = phrases.all_of(_conditions(rule)), phrases.all_of(_actions(rule))
    names = phrases.all_of([display_title(name, displays) for name in rule.displays or ()])
    what = _("On {displays}, {actions}.") if names else _PLACES[rule.place]
    return Line(
        _("While {conditions}").format(conditions=conditions) if conditions else ALWAYS,
        what.format(displays=names, actions=actions),
        "" if rule.enabled else _("Turned off"),
    )


def display_title(name: str, displays: Sequence[Status]) -> str:
    """A pattern, or the name of a display that is not here, stays as it is written."""
    known = (
        each for each in displays if name.casefold() in (each["connector"].casefold(), each["id"].casefold())
    )
    return next(map(title, known), name)


def _conditions(rule: Rule) -> list[str]:
    found = []
    if rule.asks_of_focus or rule.place in (SHOWING, OTHERS):
        application = phrases.any_of(rule.applications or [pgettext("while", "any application")])
        found.append(_WINDOWS[rule.asks_of_focus, rule.fullscreen].format(application=application))
    if rule.on_battery is not None:
        found.append(_POWER[rule.on_battery])
    if rule.idle_s:
        found.append(
            pgettext("while", "I have been away for {time}").format(time=phrases.duration(rule.idle_s))
        )
    return found


def _actions(rule: Rule) -> list[str]:
    found = []
    if rule.steady:
        found.append(pgettext("action", "keep the light where it is"))
    if rule.pause:
        found.append(pgettext("action", "pause the mode"))
    if rule.dim == 1:
        found.append(pgettext("action", "let no later rule dim"))
    elif rule.dim is not None:
        found.append(pgettext("action", "dim to {share}").format(share=phrases.percent(rule.dim)))
    if rule.preset:
        found.append(pgettext("action", "apply the preset “{name}”").format(name=words.preset(rule.preset)))
    if rule.settings:
        found.append(
            pgettext("action", "set {settings}").format(settings=phrases.settings(dict(rule.settings)))
        )
    return found
