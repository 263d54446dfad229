"""Progress on stderr: a bar on a terminal, plain lines elsewhere."""

import sys
import time

BAR_WIDTH = 24
LINE_EVERY_S = 10.0


class Progress:
    def __init__(self, total: int, unit: str, shown: bool, done: int = 0) -> None:
        self.total, self.unit, self.shown, self.done, self._at_start = total, unit, shown, done, done
        self._started, self._printed = time.monotonic(), -LINE_EVERY_S

    def advance(self, count: int = 1) -> None:
        self.done += count
        elapsed_s, terminal, last = (time.monotonic() - self._started, sys.stderr.isatty(), self.done >= self.total)
        if not self.shown or not (last or elapsed_s - self._printed >= (0.1 if terminal else LINE_EVERY_S)):
            return
        self._printed = elapsed_s
        left_s = elapsed_s * (self.total - self.done) / (self.done - self._at_start)
        when = f"in {duration(elapsed_s)}" if last else f"about {duration(left_s)} left"
        text = f"{self.done:,} of {self.total:,} {self.unit} ({self.done / self.total:.0%}), {when}"
        if terminal:
            filled = BAR_WIDTH * self.done // self.total
            text = f"\r[{'#' * filled:-<{BAR_WIDTH}}] {text}\x1b[K"
        print(text, end="" if terminal and not last else "\n", file=sys.stderr, flush=True)


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
