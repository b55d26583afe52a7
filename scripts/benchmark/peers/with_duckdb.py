"""DuckDB, timed only for reading and grouping."""

import sys

import duckdb

from peers import emit, timed
from peers.cells import type_3

QUERY = "SELECT A, B, C, count(*), avg(y), var_samp(y) FROM read_csv(?) GROUP BY A, B, C"


def main() -> None:
    connection = duckdb.connect()
    connection.execute("SET enable_progress_bar = false")
    cells, seconds = timed(lambda: connection.execute(QUERY, [sys.argv[1]]).fetchall())
    emit(duckdb.__version__, {"seconds": seconds, **type_3(cells)})


if __name__ == "__main__":
    main()
