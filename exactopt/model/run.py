"""The clock of the solve in progress: its deadline, and what a progress line shows."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

T = TypeVar("T")

_OWN_NAME = "exactopt"

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)
_progress: ContextVar["Progress | None"] = ContextVar("progress", default=None)


class Progress:
    """What a progress line shows. The bounds are estimates, and no part of any answer."""

    stage, lower, upper = "starting", -math.inf, math.inf


class TimeLimit(Exception):
    """The deadline has passed. Drivers catch this and report what they have proved so far."""


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    token = _deadline.set(min(_deadline.get(), math.inf if seconds is None else time.monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def leaving(seconds: float) -> AbstractContextManager[None]:
    """A deadline this much earlier."""
    return time_limit(seconds_left() - seconds)


@contextmanager
def watching() -> Iterator[Progress]:
    token = _progress.set(progress := Progress())
    try:
        yield progress
    finally:
        _progress.reset(token)


def seconds_left() -> float:
    return _deadline.get() - time.monotonic()


def checkpoint() -> None:
    if seconds_left() <= 0:
        raise TimeLimit


def is_watched() -> bool:
    return _progress.get() is not None


def stage(description: str) -> None:
    if progress := _progress.get():
        progress.stage = description


def show_bounds(lower: float, upper: float) -> None:
    if progress := _progress.get():
        progress.lower, progress.upper = lower, upper


def own_thread(target: Callable[..., object], *arguments: object) -> threading.Thread:
    return threading.Thread(target=target, args=arguments, name=_OWN_NAME, daemon=True)


def has_company() -> bool:
    """Whether the program that called us has other threads."""
    return any(thread.name != _OWN_NAME for thread in threading.enumerate() if thread is not threading.current_thread())


def concurrently(jobs: Sequence[Callable[[], T]], cancel: Callable[[], None] | None = None) -> list[T]:
    """Run native code on other threads, so that Ctrl-C and the deadline still reach this one."""
    results: dict[int, T] = {}
    errors: list[BaseException] = []
    # Ctrl-C inside Thread.join makes Python 3.11 take that thread for finished, so each reports its own end.
    ends = [threading.Event() for _ in jobs]

    def target(position: int) -> None:
        try:
            results[position] = jobs[position]()
        except BaseException as error:
            errors.append(error)
        finally:
            ends[position].set()

    threads = [own_thread(copy_context().run, target, k) for k in range(len(jobs))]
    try:
        for thread in threads:
            thread.start()
        while running := [end for end in ends if not end.is_set()]:
            running[0].wait(0.05)
            # The grace lets a library that has its own time limit hand over its last iterate.
            if seconds_left() < -0.3:
                raise TimeLimit
    finally:
        if cancel and (running := [end for end in ends if not end.is_set()]):
            cancel()
            for end in running:
                end.wait(1 / len(running))
    for thread in threads:
        thread.join()
    if errors:
        raise errors[0]
    return [results[position] for position in range(len(jobs))]


def interruptibly(work: Callable[[], T], cancel: Callable[[], None] | None = None) -> T:
    return concurrently([work], cancel)[0]
