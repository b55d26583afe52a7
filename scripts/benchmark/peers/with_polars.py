"""polars, timed only for reading and grouping, with whichever of its engines is faster."""

import sys
from functools import partial
from typing import Literal

import polars as pl

from peers import emit, timed
from peers.cells import type_3


def group(engine: Literal["streaming", "in-memory"]) -> pl.DataFrame:
    y = pl.col("y")
    scan = pl.scan_parquet if sys.argv[1].endswith(".parquet") else pl.scan_csv
    cells = scan(sys.argv[1]).group_by("A", "B", "C").agg(n=pl.len(), mean=y.mean(), var=y.var())
    return cells.collect(engine=engine)


def main() -> None:
    cells, seconds = timed(partial(group, "streaming"))
    # Holding a hundred million rows would take most of a machine's memory.
    if sum(cells["n"]) <= 10_000_000:
        seconds = min(seconds, timed(partial(group, "in-memory"))[1])
    emit(pl.__version__, {"seconds": seconds, **type_3(cells.rows())})


if __name__ == "__main__":
    main()
