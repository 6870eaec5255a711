"""A child process that performs jobs, and the parent's handle on it. A crash or a hang costs one job."""

import contextlib
import os
import pickle
import subprocess
import sys
import threading

from exactopt.batch.job import Job, Outcome, failure, perform

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
# Reading and checking are not cut short by the time limit, so a job gets this long again, and as many seconds more.
_GRACE = 30

_own = threading.local()
_running: set["subprocess.Popen[bytes]"] = set()


def _start() -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-m", "exactopt.batch.worker"]
    process = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=_ONE_THREAD | dict(os.environ)
    )
    _running.add(process)
    return process


def _end(process: "subprocess.Popen[bytes]") -> None:
    _running.discard(process)
    process.kill()
    process.wait()
    with contextlib.suppress(OSError):  # A dead child leaves part of its job in the pipe.
        if process.stdin:
            process.stdin.close()


def end_all() -> None:
    for process in list(_running):
        _end(process)


def perform_in_child(job: Job) -> Outcome:
    """Each calling thread keeps one child for all its jobs, so that imports are paid for once."""
    process = getattr(_own, "process", None)
    if process is None or process.poll() is not None:
        process = _own.process = _start()
    limit, overdue = job.options.time_limit, threading.Event()

    def expire() -> None:
        overdue.set()
        process.kill()

    timer = threading.Timer(min(threading.TIMEOUT_MAX, 1e9 if limit is None else 2 * limit + _GRACE), expire)
    timer.daemon = True
    timer.start()
    try:
        assert process.stdin and process.stdout
        process.stdin.write(pickle.dumps(job))
        process.stdin.flush()
        outcome: Outcome = pickle.load(process.stdout)
        return outcome
    except (EOFError, OSError, ValueError, pickle.UnpicklingError):
        _end(process)
        cause = "was stopped, far past the time limit" if overdue.is_set() else f"died (exit code {process.returncode})"
        return failure(job.name, f"the worker process {cause}")
    finally:
        timer.cancel()


def _serve() -> None:
    # Libraries may print; the pipe to the parent must carry outcomes only.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with contextlib.suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            channel.write(pickle.dumps(perform(pickle.load(sys.stdin.buffer))))
            channel.flush()
    os._exit(0)


if __name__ == "__main__":
    _serve()
