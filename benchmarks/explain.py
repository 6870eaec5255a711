"""Time `exactopt explain` on a folder of infeasible problems, as whole processes."""

import statistics

from measure import EXACTOPT, FileResults, folder_arguments, measure, unpacked_files


def main() -> None:
    arguments, times = folder_arguments(__doc__, timeout=300), []
    results = FileResults(arguments.output, "file", "checked", "rows", "bounds", "seconds", "MB")
    for path in unpacked_files(arguments, ".mps", ".lp"):
        run = measure([*EXACTOPT, "explain", path, "--json"], arguments.timeout)
        conflict = run.json().get("conflict") or {}
        sizes = (len(conflict.get(key, ())) for key in ("rows", "bounds"))
        results.add(path.stem, "yes" if conflict else "no", *sizes, run.seconds, round(run.megabytes))
        times.append(run.seconds)
    results.save()
    print(f"\n{len(times)} files: median {statistics.median(times):.2f} s, longest {max(times):.1f} s")


if __name__ == "__main__":
    main()
