"""One file's work. A job carries its files' content, so it can run on a machine that has no copy of them."""

import hashlib
import os
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exactopt.auditing.verdict import audit_claim, tolerance_of
from exactopt.formats.files import ReadOptions
from exactopt.formats.reading import read_problem
from exactopt.formats.solutions.reading import read_solution
from exactopt.model import run
from exactopt.model.display import jsonable
from exactopt.model.errors import InputError
from exactopt.solvers.dispatch import Settings, solve_problem

Record = dict[str, Any]


@dataclass(frozen=True)
class Options:
    reading: ReadOptions
    format: str | None
    tolerance: str
    time_limit: float | None


@dataclass(frozen=True)
class Job:
    name: str
    problem: bytes
    solution: tuple[str, bytes] | None
    options: Options

    @property
    def fingerprint(self) -> str:
        """Changes with anything that could change a conclusion; the time limit cannot."""
        settings = repr((self.options.reading, self.options.format, self.options.tolerance)).encode()
        parts = [self.problem, settings, *([self.solution[1]] if self.solution else [])]
        return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


@dataclass(frozen=True)
class Outcome:
    record: Record
    certificate: bytes | None = None


def failure(name: str, cause: str) -> Outcome:
    nothing = {"status": "unknown", "objective": None, "lower": None, "upper": None, "verified": False}
    return Outcome({"file": name, **nothing, "outcome": "error", "error": cause})


def _conclude(job: Job, folder: Path) -> Outcome:
    options, settings = job.options, Settings(time_limit=job.options.time_limit)
    (path := folder / Path(job.name).name).write_bytes(job.problem)
    problem = read_problem(path, options.format, options.reading)
    if job.solution:
        (path := folder / Path(job.solution[0]).name).write_bytes(job.solution[1])
        claim = read_solution(path, problem, options.reading.encoding)
        report = audit_claim(problem, claim, tolerance_of(options.tolerance), settings)
        result, summary, notes, outcome = report.truth, report._summary(), report.notes, report.verdict or "unfinished"
    else:
        result = solve_problem(problem, settings)
        summary, notes, outcome = (
            result._summary(),
            result.notes,
            "unfinished" if result._stopped_early else result.status,
        )
    record = {"file": job.name, **jsonable(summary), "outcome": outcome, "error": None, "notes": list(notes)}
    if not result.certificate:
        return Outcome(record)
    result.certificate.save(folder / "certificate.json.gz")
    return Outcome(record, (folder / "certificate.json.gz").read_bytes())


def perform(job: Job) -> Outcome:
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as folder, run.time_limit(job.options.time_limit):
        try:
            outcome = _conclude(job, Path(folder))
        except InputError as error:
            outcome = failure(job.name, str(error).removeprefix(folder + os.sep))
        except Exception as error:  # A fault of ours on one file must not end the batch.
            outcome = failure(job.name, f"internal error: {error!r}")
    return Outcome(outcome.record | {"seconds": round(time.monotonic() - started, 3)}, outcome.certificate)
