"""Stop the program promptly on Ctrl-C or SIGTERM, whatever it is doing.

The signal raises KeyboardInterrupt, so that the run can save its blocks and tidy up. But Python raises it only between
its own steps, and a library may swallow it. So a thread hears of the signal too, and ends the process if it lingers.
"""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import SimpleNamespace
from typing import Any, NoReturn

STATUS = 130
GRACE_S = 1.0  # for the run to end by itself
LAST_STEP_S = 0.4  # then, for a step that must not be cut

uncut = threading.RLock()  # held during such a step

_state = SimpleNamespace(requested=False, may_raise=True)  # no locks: a signal's handler may run inside another
_ending = threading.Lock()
_duties: list[Callable[[], None]] = []


def requested() -> bool:
    return _state.requested


def raise_no_more() -> None:
    """From here on a signal raises nothing, but still ends a process that lingers."""
    _state.may_raise = False


@contextmanager
def before_ending(duty: Callable[[], None]) -> Iterator[None]:
    """If the process is ended inside this context, `duty` is called first. It must be quick, and safe on any thread."""
    _duties.append(duty)
    try:
        yield
    finally:
        _duties.remove(duty)


def watch_signals(farewell: Callable[[], None]) -> None:
    """For the program alone: a library leaves signals to its caller. One that is ignored, as under nohup, stays so."""
    known = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    heard = [number for number in known if signal.getsignal(number) != signal.SIG_IGN]
    receiver, sender = socket.socketpair()
    sender.setblocking(False)

    def interrupt(number: int, frame: Any) -> None:
        _state.requested = True
        if _state.may_raise:
            raise_no_more()  # a second Ctrl-C would only cut the tidying short
            sys.unraisablehook = lambda unraisable: None
            raise KeyboardInterrupt

    def watch() -> None:
        while receiver.recv(1)[0] not in heard:
            pass
        _state.requested = True
        time.sleep(GRACE_S)
        end(farewell)

    signal.set_wakeup_fd(sender.detach(), warn_on_full_buffer=False)
    threading.Thread(target=watch, name="signals", daemon=True).start()
    for number in heard:
        signal.signal(number, interrupt)


def end(farewell: Callable[[], None]) -> NoReturn:
    """End the process now, without waiting for threads that are still computing."""
    _ending.acquire()
    uncut.acquire(timeout=LAST_STEP_S)
    for duty in [*reversed(_duties), farewell, _kill_workers]:
        with suppress(Exception):
            duty()
    os._exit(STATUS)


def _kill_workers() -> None:
    if processes := sys.modules.get("multiprocessing"):
        for child in processes.active_children():
            child.kill()
        with suppress(KeyError, AttributeError):  # private; without it Python frees their semaphores, with a warning
            sys.modules["multiprocessing.util"]._run_finalizers(0)
