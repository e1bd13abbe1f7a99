"""Fades the tone map, and keeps the boost of the pixels in step with the light that they make up for."""

from lumad.control.fade import FRAME_S, Fade, duration_s
from lumad.control.target import Target
from lumad.light.tone import UNCHANGED, Tone

_LEAST_BOOST = 1.0005


class Toning:
    """The tone map and the boost of one display. Light is in shares of the panel's most.

    The boost is never faded itself. What fades is the `picture`, the white that the mid-tones imply, and
    the boost is whatever the real white lacks of it. So the mid-tones hold still while the backlight moves.
    """

    def __init__(self) -> None:
        self.tone = UNCHANGED
        self.boost = 1.0
        self.knee_top = 0.0
        self.picture: float | None = None  # None with no boost in use
        self.done = True
        self._tone_fade = (UNCHANGED, UNCHANGED, 0.0)  # from, to, and when it began
        self._picture_fade: Fade | None = None
        self._goal_top = 0.0
        self._leaving = False

    def rests_at(self, tone: Tone) -> bool:
        """Whether it has arrived at this tone map, with no boost in use."""
        return self.picture is None and self.tone == tone == self._tone_fade[1]

    def aim(self, target: Target, picture: float, white: float, now_s: float) -> None:
        """Without `compensate`, a boost that is left over is faded out on the way to `picture`."""
        tone, compensate = target.tone, target.compensate
        self._goal_top = target.knee_top if compensate else self._goal_top
        start_s = now_s - FRAME_S  # so that a stream of new targets still moves it
        if tone != self._tone_fade[1]:
            self._tone_fade = self.tone, tone, start_s
        self._leaving = not compensate
        if compensate and self.picture is None:
            self.picture = white
        if self.picture is not None and not (self._picture_fade and self._picture_fade.goal[0] == picture):
            self._picture_fade = Fade((self.picture,) * 3, (picture,) * 3, start_s)
        self._judge(white)

    def move(self, white: float, fade_s: float, now_s: float) -> bool:
        """Take the next step under this white, and tell whether the ramp has to follow."""
        before = self.tone, self.boost, self.knee_top
        start, goal, start_s = self._tone_fade
        if self.tone != goal:
            span_s = duration_s(start.distance(goal), fade_s)
            self.tone = start.towards(goal, (now_s - start_s) / max(span_s, 1e-9))
        if self._picture_fade:
            self.picture = self._picture_fade.at(now_s)[0]
        self.boost = self._boost_for(white)
        self.knee_top = self._top_for(self.boost)
        if self._leaving and self.boost == 1:
            self.picture = self._picture_fade = None
        self._judge(white)
        return (self.tone, self.boost, self.knee_top) != before

    def _top_for(self, boost: float) -> float:
        return self._goal_top if boost != 1 else 0.0

    def _boost_for(self, white: float) -> float:
        boost = (self.picture or 0) / max(white, 1e-6)
        return boost if boost >= _LEAST_BOOST else 1.0

    def _judge(self, white: float) -> None:
        arrived = self._picture_fade is None or self.picture == self._picture_fade.goal[0]
        boosted = self.boost == self._boost_for(white) and self.knee_top == self._top_for(self.boost)
        self.done = arrived and self.tone == self._tone_fade[1] and boosted
