"""Taking over the records of a batch folder that was stored before `--sense` and `--sheet` existed.

Some files were then read as another problem, so a record is kept only if its certificate is about today's reading.
"""

import tempfile
from pathlib import Path

import exactcheck
from exactopt.batch.job import Job, Record, problem_of
from exactopt.certify.matching import check_against
from exactopt.model.errors import InputError


def _first_fingerprint(job: Job) -> str:
    reading = job.options.reading
    names = ("relax", "infinite_bounds", "encoding", "decimal", "normalize")
    settings = [f"{name}={getattr(reading, name)!r}" for name in names] + [f"floats={reading.floats or 'decimal'!r}"]
    return job.fingerprint_with(f"ReadOptions({', '.join(settings)})")


def still_holds(record: Record, job: Job, certificate: Path) -> bool:
    # The audit now excuses what the data's rounding explains.
    if record.get("fingerprint") != _first_fingerprint(job) or record.get("outcome") == "wrong":
        return False
    try:
        with tempfile.TemporaryDirectory() as folder:
            check_against(exactcheck.load(str(certificate)), problem_of(job, Path(folder)))
    except (InputError, exactcheck.Rejected, exactcheck.Unreadable):
        return False
    return True
