"""The child processes that perform jobs. A crash or a hang costs one job."""

import os
import threading
from concurrent.futures import CancelledError

from exactopt.batch.job import Job, Outcome, failure, perform
from exactopt.model.children import Child
from exactopt.model.errors import ChildDied
from exactopt.model.overtime import with_overtime

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
# A job ends itself at its time limit. This is for starting the child and packing the certificate on a busy machine.
_GRACE = 30

_lock = threading.Lock()
# By batch, since a cluster's worker may serve several, and then by the thread that uses the child.
_children: dict[str, dict[int, Child]] = {}
_ended: set[str] = set()


def _start() -> Child:
    return Child(_ONE_THREAD | dict(os.environ))


def _child_for(batch: str) -> Child:
    """Each calling thread keeps one child for all its jobs, so that imports are paid for once."""
    with _lock:
        if batch in _ended:
            raise CancelledError
        own, thread = _children.setdefault(batch, {}), threading.get_ident()
        if thread not in own or own[thread].process.poll() is not None:
            own[thread] = _start()
        return own[thread]


def end_batch(batch: str) -> None:
    """Ends its children, busy or idle, and lets none of its jobs start another."""
    with _lock:
        _ended.add(batch)
        children = _children.pop(batch, {})
    for child in children.values():
        child.end()


def perform_in_child(batch: str, job: Job) -> Outcome:
    child = _child_for(batch)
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
        child.end()
        cause = "was stopped, far past the time limit" if overdue.is_set() else f"died (exit code {process.returncode})"
        return failure(job.name, f"the worker process {cause}")
    finally:
        timer.cancel()
