"""`to_parquet CSV FILE` writes the same rows as Parquet, with polars' default settings."""

import sys

import polars as pl

if __name__ == "__main__":
    pl.scan_csv(sys.argv[1]).sink_parquet(sys.argv[2])
