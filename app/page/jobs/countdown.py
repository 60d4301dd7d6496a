"""How long a job has to go, from the pace of its progress."""

from collections import deque

_FIRST_SECONDS = 3  # An estimate from less would jump about.
_RECENT_SECONDS = 30  # The pace is that of this last stretch.
_ROUND_SECONDS = 5


def _in_words(seconds: float) -> str:
    rounded = max(_ROUND_SECONDS, _ROUND_SECONDS * round(seconds / _ROUND_SECONDS))
    if rounded < 60:
        return f"{rounded} s"
    return f"{round(seconds / 60)} min"


class Countdown:
    def __init__(self) -> None:
        self._stage = ""
        self._seen: deque[tuple[float, float]] = deque()

    def time_left(self, stage: str, fraction: float, now: float) -> str:
        """Until the fraction is 1, or "" while that is not known. Each stage has its own pace."""
        seen = self._seen
        if stage != self._stage or (seen and fraction < seen[-1][1]):
            self._stage = stage
            seen.clear()
        seen.append((now, fraction))
        while len(seen) > 2 and seen[1][0] < now - _RECENT_SECONDS:
            seen.popleft()
        then, fraction_then = seen[0]
        seconds = now - then
        done = fraction - fraction_then
        if seconds < _FIRST_SECONDS or done <= 0 or fraction >= 1:
            return ""
        return _in_words((1 - fraction) * seconds / done)
