"""What the benchmarks share: timing a whole process, finding problem files, and printing tables."""

import argparse
import gzip
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

EXACTOPT = [sys.executable, "-m", "exactopt"]


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    output: str
    timed_out: bool

    def json(self) -> dict[str, Any]:
        """The last line of output as a JSON object, or an empty one if the run failed."""
        try:
            return dict(json.loads(self.output.strip().splitlines()[-1]))
        except (ValueError, IndexError, TypeError):
            return {}


def measure(command: Sequence[str | Path], timeout: float, folder: Path | None = None) -> Measurement:
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT, cwd=folder)
        timer = threading.Timer(timeout, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Measurement(seconds, megabytes, output.read().decode(errors="replace"), seconds >= timeout)


def folder_arguments(description: str | None, timeout: float) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="only the files with these names, without extension")
    parser.add_argument("--timeout", type=float, default=timeout, help="seconds for each run")
    return parser.parse_args()


def unpacked_files(arguments: argparse.Namespace, *suffixes: str) -> Iterator[Path]:
    """Each problem as a plain file in a scratch folder, so that every solver reads the same bytes."""
    for path in sorted(arguments.folder.iterdir()):
        plain = Path(path.name.removesuffix(".gz"))
        if plain.suffix.lower() in suffixes and (not arguments.names or plain.stem in arguments.names):
            with tempfile.TemporaryDirectory() as scratch:
                copy = Path(scratch) / plain
                with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as source, open(copy, "wb") as target:
                    shutil.copyfileobj(source, target)
                yield copy


def print_row(*cells: object) -> None:
    print("| " + " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells) + " |", flush=True)


def print_header(*titles: str) -> None:
    print_row(*titles)
    print_row(*["---"] * len(titles))
