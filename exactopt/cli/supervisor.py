"""Running a command in a forked copy of this process, which can be ended even inside a native call.

The copy stops itself on Ctrl-C and at its time limit whenever Python is running. This is for when Python is not.
"""

import contextlib
import math
import os
import select
import signal
import sys
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import NoReturn

from exactcheck import streams
from exactopt.formats.files import remove_unfinished
from exactopt.model.lifeline import end_with_parent
from exactopt.model.overtime import with_overtime

# How long the copy has to end by itself, after a signal and after its own watchdog should have stopped it.
_AFTER_A_SIGNAL, _AFTER_THE_WATCHDOG = 0.4, 0.2

# The copy's exit code for our 1, since native libraries exit with 1 when they run out of memory.
_REJECTED = 101

# In the copy, the pipe on which it says that its result is ready.
_ready: list[int] = []


class Overran(Exception):
    """The copy was ended for passing the time limit, and had printed nothing."""


def stop_the_clock() -> None:
    """A result that exists is written out, however late."""
    for pipe in _ready:
        os.write(pipe, b".")


def _signals() -> list[signal.Signals]:
    """A shell's background job ignores Ctrl-C, and nohup a terminal that closes."""
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    return [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]


def interrupt_once() -> None:
    """The terminal and the supervisor both pass Ctrl-C on, and the second must not cut the clean-up short."""

    def interrupt(*_: object) -> NoReturn:
        for number in _signals():
            signal.signal(number, lambda *_: None)
        raise KeyboardInterrupt

    for number in _signals():
        signal.signal(number, interrupt)


def _wait_for_end(pipe: int, deadline: float, may_be_ready: bool) -> bool:
    """Whether the copy closed the pipe, by ending, before the deadline."""
    while (left := deadline - time.monotonic()) > 0:
        if select.select([pipe], [], [], min(left, 3600))[0]:
            if not os.read(pipe, 1):
                return True
            deadline = math.inf if may_be_ready else deadline
    return False


def _kill(copy: int, outputs: Iterable[str]) -> None:
    os.kill(copy, signal.SIGKILL)
    os.waitpid(copy, 0)
    remove_unfinished(copy, outputs)
    if sys.stderr.isatty():
        print("\r\x1b[K", end="", file=sys.stderr)


def _silent_if_interrupted(command: Callable[[], int]) -> int:
    """The supervisor says so, whether or not it has to kill the copy."""
    try:
        return command()
    except KeyboardInterrupt:
        os._exit(streams.INTERRUPTED)


def supervised(command: Callable[[], int], seconds: float | None, outputs: Iterable[str]) -> int:
    """The command's exit code. Raises Overran or KeyboardInterrupt if it had to be killed."""
    deadline = math.inf if seconds is None else time.monotonic() + with_overtime(seconds) + _AFTER_THE_WATCHDOG
    parent, (reading, writing) = os.getpid(), os.pipe()
    # A caller that ignores the end of its children would make waitpid fail.
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    try:
        copy = os.fork()
    except OSError:
        return command()
    if not copy:
        os.close(reading)
        _ready.append(writing)
        end_with_parent(parent)
        code = streams.exit_code("exactopt", partial(_silent_if_interrupted, command))
        os._exit(_REJECTED if code == 1 else code)
    os.close(writing)
    try:
        if not _wait_for_end(reading, deadline, may_be_ready=True):
            _kill(copy, outputs)
            raise Overran
    except KeyboardInterrupt:
        with contextlib.suppress(ProcessLookupError):
            os.kill(copy, signal.SIGTERM)
        if not _wait_for_end(reading, time.monotonic() + _AFTER_A_SIGNAL, may_be_ready=False):
            _kill(copy, outputs)
            raise
    code = os.waitstatus_to_exitcode(os.waitpid(copy, 0)[1])
    if code == streams.INTERRUPTED:
        raise KeyboardInterrupt
    if code < 0 or code == 1:
        remove_unfinished(copy, outputs)
        streams.tell(
            f"exactopt: the solver was ended by {f'signal {-code}' if code < 0 else 'a library'}; no conclusion"
        )
        return 128 - code if code < 0 else streams.NO_CONCLUSION
    return 1 if code == _REJECTED else code
