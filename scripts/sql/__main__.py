"""Run the queries of `anv sql` on real engines, and check that their cells give what the rows give.

It needs the packages in requirements.txt, and Java for Spark. The exit status is 1 if a trial fails.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from engines import DuckDb, Engine, QueryError, Spark
from trials import TRIALS, Trial, write_data


class TrialError(Exception):
    """The round trip did not give what the rows give."""


def run_anv(anv: Path, script: Path, command: str, *options: str) -> str:
    done = subprocess.run([anv, command, script, *options], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise TrialError(f"anv {command} {script.name}: {done.stderr}{done.stdout}")
    return done.stdout


def results(anv: Path, script: Path) -> object:
    found = json.loads(run_anv(anv, script, "run", "--format", "json"))["results"]
    # Where a command stands is no part of its result.
    return [
        {key: value for key, value in result.items() if key not in ("line", "script")} for result in found
    ]


def differences(rows: object, cells: object, place: str) -> Iterator[float]:
    """The relative difference of each pair of numbers. All else must be equal."""
    if isinstance(rows, dict) and isinstance(cells, dict) and rows.keys() == cells.keys():
        for key in rows:
            yield from differences(rows[key], cells[key], f"{place}.{key}")
    elif isinstance(rows, list) and isinstance(cells, list) and len(rows) == len(cells):
        for at, pair in enumerate(zip(rows, cells, strict=True)):
            yield from differences(*pair, f"{place}[{at}]")
    elif rows == cells:
        yield from [0.0] * isinstance(rows, int | float)
    elif isinstance(rows, float) and isinstance(cells, float):
        yield abs(rows - cells) / max(abs(rows), abs(cells))
    else:
        raise TrialError(f"{place} is {rows!r} from the rows, but {cells!r} from the cells")


def round_trip(anv: Path, engine: Engine, trial: Trial, saved: Path) -> str:
    rows, cells = saved.with_suffix(".rows.anv"), saved.with_suffix(".cells.anv")
    rows.write_text(f"{trial.declarations}\ndata {trial.data}\n{trial.commands}\n", encoding="utf-8")
    cells.write_text(
        f'{trial.declarations}\ndata summary "{saved.name}"\n{trial.commands}\n', encoding="utf-8"
    )
    query = run_anv(anv, rows, "sql", "--dialect", engine.dialect)

    if trial.stops_with is not None:
        return both_stop(anv, engine, query, rows, trial.stops_with)

    engine.save(query, saved, trial.file_format, trial.partition)
    found = list(differences(results(anv, rows), results(anv, cells), "results"))
    worst = max(found, default=math.inf)
    if worst > trial.tolerance:
        raise TrialError(f"numbers differ by {worst:.1e}")
    return f"{len(found)} numbers agree to {worst:.0e}"


def both_stop(anv: Path, engine: Engine, query: str, rows: Path, words: str) -> str:
    attempts: list[Callable[[], object]] = [
        lambda: results(anv, rows),
        lambda: engine.save(query, rows.with_suffix(".saved"), "csv", None),
    ]
    for attempt in attempts:
        try:
            attempt()
        except (TrialError, QueryError) as error:
            if words in str(error):
                continue
            raise
        raise TrialError("the faulty rows were accepted")
    return "both stop"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 scripts/sql", description=__doc__)
    parser.add_argument("--anv", type=Path, default=Path("anv"), help="the binary (default: anv)")
    parser.add_argument("--engines", nargs="+", choices=["duckdb", "spark"], default=["duckdb", "spark"])
    parser.add_argument("--rows", type=int, default=20_000, help="to simulate (default: %(default)s)")
    arguments = parser.parse_args()

    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_data(folder, arguments.rows)
        for name in arguments.engines:
            engine: Engine = DuckDb() if name == "duckdb" else Spark(folder)
            print(name, engine.version)
            for number, trial in enumerate(TRIALS):
                try:
                    verdict = round_trip(arguments.anv, engine, trial, folder / f"{name}-{number}")
                except (TrialError, QueryError) as error:
                    verdict = f"FAILED: {str(error)[:1500]}"
                    failures += 1
                print(f"  {trial.name:45}{verdict}", flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
