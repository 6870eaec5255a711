"""The output folder of a batch: results.jsonl, which a rerun resumes from, and the certificates."""

import contextlib
import json
from pathlib import Path

from exactopt.batch.job import Job, Outcome, Record
from exactopt.batch.migration import still_holds
from exactopt.formats.files import write_bytes, write_text
from exactopt.model.errors import InputError


class Ledger:
    def __init__(self, folder: str) -> None:
        self._folder = Path(folder)
        self._path = self._folder / "results.jsonl"
        self.records: dict[str, Record] = {}
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            lines = self._path.read_bytes().splitlines() if self._path.exists() else []
        except OSError as error:
            raise InputError(f"cannot write: {error.strerror}", path=folder) from None
        for line in lines:
            # A run that was killed may have left half a line.
            with contextlib.suppress(ValueError, KeyError, TypeError):
                record = json.loads(line)
                self.records[record["file"]] = record
        self.rewrite()

    def has_finished(self, job: Job) -> bool:
        record = self.records.get(job.name, {})
        certificate = self._folder / str(record.get("certificate"))
        if record.get("outcome") in ("error", "unfinished") or not certificate.is_file():
            return False
        if still_holds(record, job, certificate):
            record["fingerprint"] = job.fingerprint
        return record.get("fingerprint") == job.fingerprint

    def add(self, outcome: Outcome, fingerprint: str | None) -> None:
        name, certificate = outcome.record["file"], None
        if outcome.certificate:
            certificate = f"certificates/{name}.json.gz"
            with contextlib.suppress(OSError):  # The write says what is wrong.
                (self._folder / certificate).parent.mkdir(parents=True, exist_ok=True)
            write_bytes(self._folder / certificate, [outcome.certificate])
        self.records[name] = outcome.record | {"certificate": certificate, "fingerprint": fingerprint}
        with open(self._path, "a", encoding="utf-8") as stream:
            stream.write(json.dumps(self.records[name]) + "\n")

    def rewrite(self) -> None:
        """One line for each file, in order of name."""
        write_text(self._path, (json.dumps(self.records[name]) + "\n" for name in sorted(self.records)))
