"""Time anv beside its peers on simulated data, and check that their answers agree.

The exit status is 1 if a program fails or an answer differs. A missed goal is only reported.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import report
from install import CHECKOUT, Installer, build_anv, default_environment
from measure import Bench, Result
from process import RunError
from workloads import WORKLOADS, Workload


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python3 scripts/benchmark",
        description=__doc__,
        epilog="workloads:\n" + "\n".join(f"  {name:22}{work.title}" for name, work in WORKLOADS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--only", nargs="+", choices=WORKLOADS, metavar="WORKLOAD", help="run just these")
    add("--huge", action="store_true", help="also run 100 million rows, which take 2.1 GB of disk")
    add("--keep", type=Path, metavar="FOLDER", help="keep the data and scripts here, and reuse them")
    add("--anv", type=Path, metavar="BINARY", help="time this binary instead of building one")
    add("--venv", type=Path, default=default_environment(), help="for Python's peers (default: %(default)s)")
    add("--runs", type=int, default=5, help="timed turns of each program (default: %(default)s)")
    add("--no-peers", action="store_true", help="time anv alone, and check nothing")
    arguments = parser.parse_args()
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    for folder in (arguments.keep, arguments.venv):
        if folder and folder.resolve().is_relative_to(CHECKOUT):
            parser.error(f"{folder} is inside the checkout; choose a folder outside it")
    if arguments.anv and not arguments.anv.is_file():
        parser.error(f"there is no file {arguments.anv}")
    return arguments


def selected(only: list[str] | None, huge: bool) -> list[Workload]:
    names = set(only or WORKLOADS.keys() - {"huge"}) | ({"huge"} if huge else set())
    return [work for name, work in WORKLOADS.items() if name in names]


def run_all(bench: Bench, workloads: list[Workload]) -> bool:
    """Print each result as it comes, then the goals. Return whether all ran and agreed."""
    results: dict[str, Result] = {}
    failed: list[str] = []
    report.print_method(bench.runs)
    for work in workloads:
        print(f"\n{work.name}: {work.title}", flush=True)
        try:
            results[work.name] = result = bench.measure(work)
        except RunError as error:
            print(f"  FAILED: {error}")
            failed.append(work.name)
            continue
        report.print_result(result)
        if not result.is_sound():
            failed.append(work.name)
    report.print_goals(results)
    if failed:
        print(f"\nFailed or disagreed: {', '.join(failed)}")
    return not failed


def main() -> int:
    arguments = parse_arguments()
    try:
        anv = arguments.anv.resolve() if arguments.anv else build_anv()
        installer = Installer(arguments.venv.resolve())
        with tempfile.TemporaryDirectory(prefix="anv-benchmark-") as scratch:
            folder = (arguments.keep or Path(scratch)).resolve()
            folder.mkdir(parents=True, exist_ok=True)
            bench = Bench(anv, installer, folder, arguments.runs, with_peers=not arguments.no_peers)
            return 0 if run_all(bench, selected(arguments.only, arguments.huge)) else 1
    except (RunError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main())
