"""The child processes that perform jobs. A crash or a hang costs one job."""

import os
import threading

from exactopt.batch.job import Job, Outcome, failure, perform
from exactopt.model.children import Child
from exactopt.model.errors import ChildDied
from exactopt.model.overtime import with_overtime

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
# A job ends itself at its time limit. This is for starting the child and packing the certificate on a busy machine.
_GRACE = 30

_own = threading.local()
_running: set[Child] = set()


def _start() -> Child:
    _running.add(child := Child(_ONE_THREAD | dict(os.environ)))
    return child


def _end(child: Child) -> None:
    _running.discard(child)
    child.end()


def end_all() -> None:
    for child in list(_running):
        _end(child)


def perform_in_child(job: Job) -> Outcome:
    """Each calling thread keeps one child for all its jobs, so that imports are paid for once."""
    child: Child | None = getattr(_own, "child", None)
    if child is None or child.process.poll() is not None:
        child = _own.child = _start()
    limit, overdue, process = job.options.time_limit, threading.Event(), child.process

    def expire() -> None:
        overdue.set()
        process.kill()

    timer = threading.Timer(min(threading.TIMEOUT_MAX, 1e9 if limit is None else with_overtime(limit) + _GRACE), expire)
    timer.daemon = True
    timer.start()
    try:
        return child.call(perform, job)
    except ChildDied:
        _end(child)
        cause = "was stopped, far past the time limit" if overdue.is_set() else f"died (exit code {process.returncode})"
        return failure(job.name, f"the worker process {cause}")
    finally:
        timer.cancel()
