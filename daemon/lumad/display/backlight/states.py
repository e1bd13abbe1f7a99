"""The states of a backlight, and all the ways from one to another."""

from enum import Enum, auto


class State(Enum):
    __hash__ = object.__hash__  # Enum's own is written in Python, and each frame looks states up

    SILENT = auto()  # nothing is sent, as the display is asleep or has no backlight
    SEARCH_DELAYED = auto()  # the monitor is left alone for a while, as after a plugging
    SEARCH_DUE = auto()  # the first read waits for the end of an earlier job
    SEARCHING = auto()
    READY = auto()
    SWITCHED_OFF = auto()  # by another program, which keeps it until a command, a key or a waking
    DIMMED = auto()  # by another program, while the user is idle
    STILL_DIMMED = auto()  # the user is back, and the dimmer has a moment left to undo its work
    FAILED = auto()
    RETRY_DUE = auto()
    RETRYING = auto()


class Trigger(Enum):
    SILENCE = auto()
    SEARCH = auto()
    SEARCH_LATER = auto()
    RETRY = auto()  # a delay is over, or there is a reason to ask again
    READ = auto()  # a read has begun
    ANSWER = auto()
    FAULT = auto()
    SWITCH_OFF = auto()
    DIM = auto()
    USER_BACK = auto()
    TAKE_BACK = auto()


# The display decides nothing while the backlight is UNFOUND, and moves nothing while it is YIELDED.
UNFOUND = frozenset({State.SEARCH_DELAYED, State.SEARCH_DUE, State.SEARCHING})
YIELDED = frozenset({State.SWITCHED_OFF, State.DIMMED, State.STILL_DIMMED})
ANSWERING = YIELDED | {State.READY}
FAILING = frozenset({State.FAILED, State.RETRY_DUE, State.RETRYING})

# A trigger leaves a state that it does not list as it is.
TRANSITIONS: dict[Trigger, dict[State, State]] = {
    Trigger.SILENCE: dict.fromkeys(State, State.SILENT),
    Trigger.SEARCH: {State.SILENT: State.SEARCH_DUE},
    Trigger.SEARCH_LATER: {State.SILENT: State.SEARCH_DELAYED},
    Trigger.RETRY: {State.SEARCH_DELAYED: State.SEARCH_DUE, **dict.fromkeys(FAILING, State.RETRY_DUE)},
    Trigger.READ: {State.SEARCH_DUE: State.SEARCHING, State.RETRY_DUE: State.RETRYING},
    Trigger.ANSWER: {State.SEARCHING: State.READY, State.RETRYING: State.READY},
    Trigger.FAULT: {
        State.SEARCH_DUE: State.RETRY_DUE,  # the fault was an earlier job's
        **dict.fromkeys((State.SEARCHING, State.RETRYING, *ANSWERING), State.FAILED),
    },
    Trigger.SWITCH_OFF: {State.READY: State.SWITCHED_OFF},
    Trigger.DIM: {State.READY: State.DIMMED},
    Trigger.USER_BACK: {State.DIMMED: State.STILL_DIMMED},
    Trigger.TAKE_BACK: dict.fromkeys(YIELDED, State.READY),
}
