"""The programs that anv is compared with.

Each takes a data file, a number of runs and any arguments of its own. It prints lines of a name, a
tab and a value: its `version`, its `seconds` if it times itself, and its answers.
"""

import statistics
import sys
import time
from collections.abc import Callable, Mapping
from typing import TypeVar

T = TypeVar("T")

# Work is not repeated once its timed runs have taken this many seconds.
PATIENCE = 10.0


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """The result of a first, untimed run, and the median time of the runs after it."""
    result = work()
    times: list[float] = []
    while len(times) < int(sys.argv[2]) and sum(times) < PATIENCE:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return result, statistics.median(times)


def emit(version: str, numbers: Mapping[str, float]) -> None:
    print(f"version\t{version}")
    for name, value in numbers.items():
        print(f"{name}\t{float(value)!r}")
