"""Child processes that run our own functions, for work that cannot be interrupted or must not touch this process."""

import contextlib
import copyreg
import io
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from flint import fmpq_mat, fmpz_mat

import exactcheck
from exactopt.model import run
from exactopt.model.errors import ChildDied
from exactopt.model.lifeline import end_with_parent
from exactopt.model.written import Origin

T = TypeVar("T")

_START = """
import json, sys
first, last, parent = json.loads(sys.argv[1])
sys.path[:] = first + sys.path + last
from exactopt.model.children import serve
serve(parent)
"""


def _matrix_parts(matrix: Any) -> tuple[Any, ...]:
    return type(matrix), (matrix.nrows(), matrix.ncols(), matrix.entries())


def _packed(value: object) -> bytes:
    """A problem's origin stays behind: it holds another library's objects, and no solver looks at it."""
    pickler = pickle.Pickler(buffer := io.BytesIO())
    own: dict[type, Any] = {Origin: lambda _: (Origin, ()), fmpq_mat: _matrix_parts, fmpz_mat: _matrix_parts}
    pickler.dispatch_table = {**copyreg.dispatch_table, **own}
    pickler.dump(value)
    return buffer.getvalue()


def _command() -> list[str]:
    """The child imports from where we do, but never from the current folder, which may hold a stranger's files."""
    first = [entry for entry in map(str, sys.path) if os.path.realpath(entry) != os.path.realpath(".")]
    last = [str(Path(__file__).parents[2]), str(Path(exactcheck.__file__).parents[1])]
    return [sys.executable, "-P", "-c", _START, json.dumps([first, last, os.getpid()])]


class Child:
    """Lives until it is ended, or until the thread or process that started it is gone."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        try:
            self.process = subprocess.Popen(_command(), stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        except OSError as error:
            raise ChildDied from error
        self.has_begun = False

    def _exchange(self, request: bytes) -> tuple[str, Any]:
        assert self.process.stdin and self.process.stdout
        try:
            self.process.stdin.write(request)
            self.process.stdin.flush()
            kind, value = pickle.load(self.process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError) as error:
            raise ChildDied from error
        return kind, value

    def steps(self, function: Callable[..., Iterator[T]], *arguments: object) -> Iterator[T]:
        """What the function yields and raises there, under our deadline."""
        request = _packed((function, arguments, time.time() + run.seconds_left(), run.is_watched()))
        while True:
            kind, value = run.interruptibly(partial(self._exchange, request), self.process.kill)
            request = b""
            if kind == "end":
                return
            if kind == "error":
                raise value
            if kind == "begun":
                self.has_begun = True
            elif kind == "step":
                yield value
            else:
                run.stage(value.stage)
                run.show_bounds(value.lower, value.upper)

    def call(self, function: Callable[..., T], *arguments: object) -> T:
        found: list[T] = list(self.steps(_one_step, function, *arguments))
        return found[0]

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with contextlib.suppress(OSError):  # A dead child leaves part of its request in the pipe.
                pipe.close()


def _one_step(function: Callable[..., T], *arguments: object) -> Iterator[T]:
    yield function(*arguments)


def steps_in_child(function: Callable[..., Iterator[T]], *arguments: object) -> Iterator[T]:
    """Where no child can run, as in an embedded interpreter, the work is done here after all."""
    child = None
    try:
        child = Child()
        yield from child.steps(function, *arguments)
    except ChildDied:
        if child and child.has_begun:
            raise
        yield from function(*arguments)
    finally:
        if child:
            child.end()


def call_in_child(function: Callable[..., T], *arguments: object) -> T:
    found: list[T] = list(steps_in_child(_one_step, function, *arguments))
    return found[0]


class _Channel:
    def __init__(self) -> None:
        # Libraries may print; the pipe to the parent must carry messages only.
        self._stream, self._lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
        os.dup2(2, 1)

    def send(self, kind: str, value: object = None) -> None:
        with self._lock:
            self._stream.write(_packed((kind, value)))
            self._stream.flush()

    def relay(self, progress: run.Progress, done: threading.Event) -> None:
        while not done.wait(0.2):
            self.send("progress", progress)


def _answer(channel: _Channel) -> None:
    function, arguments, deadline, is_watched = pickle.load(sys.stdin.buffer)
    channel.send("begun")
    done = threading.Event()
    with run.time_limit(deadline - time.time()), run.watching() if is_watched else contextlib.nullcontext() as progress:
        if progress:
            run.own_thread(channel.relay, progress, done).start()
        try:
            for step in function(*arguments):
                channel.send("step", step)
        except Exception as error:
            channel.send("error", error)
        else:
            channel.send("end")
        done.set()


def serve(parent: int) -> None:
    # Ctrl-C is the parent's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with_parent(parent)
    channel = _Channel()
    with contextlib.suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        while True:
            _answer(channel)
    os._exit(0)
