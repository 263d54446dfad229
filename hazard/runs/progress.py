"""Progress on stderr: a bar on a terminal, plain lines elsewhere."""

import sys
import time
from bisect import bisect_right
from contextlib import suppress

BAR_WIDTH = 24
BAR_EVERY_S = 0.1
LINE_EVERY_S = 10.0
BRIEF_S = 3.0


def say(text: str, end: str = "\n") -> None:
    """A closed terminal, or a log on a full disk, does not stop a run."""
    with suppress(OSError):
        print(text, end=end, file=sys.stderr, flush=True)


class Progress:
    """As a context, it shows the bar at once and ends its line whatever happens."""

    def __init__(self, total: int, unit: str, shown: bool, done: int = 0, only_if_long: bool = False) -> None:
        self.total, self.unit, self.shown, self.done = total, unit, shown, done
        self._started, self._terminal, self._line_open = time.monotonic(), sys.stderr.isatty(), False
        self._silent_s = self._next_s = BRIEF_S if only_if_long else 0.0
        self._history = [(0.0, done)]

    def __enter__(self) -> "Progress":
        if self.shown and self._terminal and not self._silent_s:
            self._show("starting")
        return self

    def __exit__(self, *error: object) -> None:
        if self._line_open:
            say("")

    def advance(self, count: int = 1) -> None:
        self.done += count
        elapsed_s, last = time.monotonic() - self._started, self.done >= self.total
        if len(self._history) == 1:  # the first task also loads or compiles the kernels, so it is no guide
            self._silent_s += elapsed_s if self._silent_s else 0
            self._next_s = self._silent_s or (0 if self._terminal else min(2 * elapsed_s, elapsed_s + LINE_EVERY_S))
        then_s, then = self._history[bisect_right(self._history, (elapsed_s / 2, self.total)) - 1]
        self._history.append((elapsed_s, self.done))
        if not self.shown or elapsed_s < (self._silent_s if last else self._next_s):
            return
        self._next_s = elapsed_s + (BAR_EVERY_S if self._terminal else LINE_EVERY_S)
        left_s = (elapsed_s - then_s) * (self.total - self.done) / max(self.done - then, 1)  # at the later half's pace
        self._show(f"in {duration(elapsed_s)}" if last else f"about {duration(left_s)} left")

    def _show(self, when: str) -> None:
        text = f"{self.done:,} of {self.total:,} {self.unit} ({100 * self.done // self.total}%), {when}"
        if self._terminal:
            text = f"\r[{'#' * (BAR_WIDTH * self.done // self.total):-<{BAR_WIDTH}}] {text}\x1b[K"
        self._line_open = self._terminal and self.done < self.total
        say(text, "" if self._line_open else "\n")


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
