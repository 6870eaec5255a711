"""Running a batch: skip what is finished, do the rest, and record each outcome as it comes."""

import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from exactopt.batch.executors import outcomes
from exactopt.batch.inputs import Solutions, job_for
from exactopt.batch.job import Job, Options, Record, failure
from exactopt.batch.ledger import Ledger
from exactopt.model.errors import InputError


def run_batch(
    files: dict[str, Path], solutions: Solutions | None, options: Options, out: str, workers: int, scheduler: str | None
) -> tuple[list[Record], int]:
    """Each file's record, and how many were taken over from an earlier run."""
    ledger, resumed = Ledger(out), 0
    with tqdm(total=len(files), unit="file", leave=False, disable=not sys.stderr.isatty()) as bar:

        def jobs() -> Iterator[Job]:
            nonlocal resumed
            for name, path in files.items():
                try:
                    job = job_for(name, path, solutions, options)
                except InputError as error:
                    ledger.add(failure(name, str(error)), None)
                else:
                    if not ledger.has_finished(job):
                        yield job
                        continue
                    resumed += 1
                bar.update()

        with closing(outcomes(jobs(), workers, scheduler)) as finished:
            for job, outcome in finished:
                ledger.add(outcome, job.fingerprint)
                bar.update()
    ledger.rewrite()
    return [ledger.records[name] for name in files], resumed
