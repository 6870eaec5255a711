"""One file's work. A job carries its files' content, so it can run on a machine that has no copy of them."""

import hashlib
import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exactopt.auditing.report import Audit, audit_out_of_time
from exactopt.auditing.verdict import audit_claim, tolerance_of
from exactopt.certify.result import Result, out_of_time
from exactopt.formats.files import ReadOptions
from exactopt.formats.reading import Problem, read_problem
from exactopt.formats.solutions.reading import read_solution
from exactopt.model.display import jsonable
from exactopt.model.errors import InputError
from exactopt.model.overtime import limited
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
        return self.fingerprint_with(repr(self.options.reading))

    def fingerprint_with(self, reading: str) -> str:
        settings = f"({reading}, {self.options.format!r}, {self.options.tolerance!r})".encode()
        parts = [self.problem, settings, *([self.solution[1]] if self.solution else [])]
        return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


@dataclass(frozen=True)
class Outcome:
    record: Record
    certificate: bytes | None = None


def failure(name: str, cause: str) -> Outcome:
    nothing = {"status": "unknown", "objective": None, "lower": None, "upper": None, "verified": False}
    return Outcome({"file": name, **nothing, "outcome": "error", "error": cause})


def problem_of(job: Job, folder: Path) -> Problem:
    (path := folder / Path(job.name).name).write_bytes(job.problem)
    return read_problem(path, job.options.format, job.options.reading)


def _report(job: Job, folder: Path) -> Result | Audit:
    options, settings = job.options, Settings(time_limit=job.options.time_limit)
    problem = problem_of(job, folder)
    if not job.solution:
        return solve_problem(problem, settings)
    (path := folder / Path(job.solution[0]).name).write_bytes(job.solution[1])
    claim = read_solution(path, problem, options.reading.encoding)
    return audit_claim(problem, claim, tolerance_of(options.tolerance), settings)


def _conclude(job: Job, folder: Path) -> Outcome:
    otherwise: Callable[[], Result | Audit] = audit_out_of_time if job.solution else out_of_time
    report = limited(job.options.time_limit, lambda: _report(job, folder), otherwise)
    if isinstance(report, Audit):
        outcome = report.verdict or "unfinished"
    else:
        outcome = "unfinished" if report._stopped_early else report.status
    summary = jsonable(report._summary())
    record = {"file": job.name, **summary, "outcome": outcome, "error": None, "notes": list(report.notes)}
    if not report.certificate:
        return Outcome(record)
    report.certificate.save(folder / "certificate.json.gz")
    return Outcome(record, (folder / "certificate.json.gz").read_bytes())


def perform(job: Job) -> Outcome:
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        try:
            outcome = _conclude(job, Path(folder))
        except InputError as error:
            outcome = failure(job.name, str(error).removeprefix(folder + os.sep))
        except Exception as error:  # A fault of ours on one file must not end the batch.
            outcome = failure(job.name, f"internal error: {error!r}")
    return Outcome(outcome.record | {"seconds": round(time.monotonic() - started, 3)}, outcome.certificate)
