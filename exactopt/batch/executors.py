"""Where jobs run: on this machine, or on a Dask cluster."""

from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager

from exactopt.batch import worker
from exactopt.batch.job import Job, Outcome, failure
from exactopt.model.errors import InputError, quoted


@contextmanager
def _local(jobs: int) -> Iterator[tuple[Executor, int]]:
    executor = ThreadPoolExecutor(jobs)
    try:
        yield executor, jobs
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
        worker.end_all()


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install exactopt with its extra [dask]") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {quoted(address)}: {quoted(error)}") from None
    with client:
        yield client.get_executor(pure=False), 2 * max(1, sum(client.nthreads().values()))


def outcomes(jobs: Iterable[Job], workers: int, scheduler: str | None) -> Generator[tuple[Job, Outcome], None, None]:
    """As they finish. Jobs are drawn only when there is room, so memory holds few files at a time."""
    with _cluster(scheduler) if scheduler else _local(workers) as (executor, room):
        waiting, running = iter(jobs), dict[Future[Outcome], Job]()
        while True:
            while len(running) < room and (job := next(waiting, None)):
                running[executor.submit(worker.perform_in_child, job)] = job
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                job = running.pop(future)
                try:
                    outcome = future.result()
                except Exception as error:  # Dask reports a lost worker or scheduler in many ways.
                    outcome = failure(job.name, f"the worker was lost: {quoted(repr(error))}")
                yield job, outcome
