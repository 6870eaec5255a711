"""The clock of the solve in progress: its deadline, and the stage that a progress line shows."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


class TimeLimit(Exception):
    """The deadline has passed. Drivers catch this and report what they have proved so far."""


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    token = _deadline.set(min(_deadline.get(), math.inf if seconds is None else time.monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


@contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def seconds_left() -> float:
    return _deadline.get() - time.monotonic()


def checkpoint() -> None:
    if seconds_left() <= 0:
        raise TimeLimit


def stage(description: str) -> None:
    if listener := _listener.get():
        listener(description)


def interruptibly(work: Callable[[], T], cancel: Callable[[], None] | None = None) -> T:
    """Run native code on another thread, so that Ctrl-C and the deadline still reach this one."""
    results: list[T] = []
    errors: list[BaseException] = []

    def target() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=target, daemon=True)
    thread.start()
    try:
        while thread.is_alive():
            thread.join(0.05)
            # The grace lets a library that has its own time limit hand over its last iterate.
            if seconds_left() < -0.3:
                raise TimeLimit
    finally:
        if cancel and thread.is_alive():
            cancel()
            thread.join(1)
    if errors:
        raise errors[0]
    return results[0]
