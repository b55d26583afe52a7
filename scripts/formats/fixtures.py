"""Write the files in tests/data/formats: one simulated trial, as several programs store it.

It needs pandas, pyarrow, pyreadstat and DuckDB from PyPI, and R with the package haven.
"""

import datetime
import subprocess
import tempfile
from decimal import Decimal
from pathlib import Path
from typing import Literal

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat

FOLDER = Path(__file__).resolve().parents[2] / "tests" / "data" / "formats"
DOSES = {1: "placebo", 2: "low", 3: "high"}
PAINS = {1: "none", 5: "worst"}
VARIABLE_LABELS = {"dose": "Daily dose", "relief": "Relief after two hours, on a scale of 0 to 100 (mm)"}
LONG_NOTE = "seen at the clinic, " * 15 + "twice"


def trial() -> pd.DataFrame:
    """The last row lacks its dose, and the fifth its relief."""
    random = np.random.default_rng(1)
    table = pd.DataFrame(
        {
            "dose": [*[3.0, 1.0, 2.0] * 4, np.nan],
            "site": (["Zürich", "Bern"] * 7)[:13],
            "day": [datetime.date(2020, 2, 28) + datetime.timedelta(days=row // 5) for row in range(13)],
            "age": (random.integers(80, 240, 13) / 4).astype("float32"),
            "pain": random.integers(1, 6, 13).astype("int32"),
            "relief": random.normal(20, 15, 13).round(1),
            "note": [LONG_NOTE if row % 4 == 0 else "none" for row in range(13)],
        }
    )
    table.loc[4, "relief"] = np.nan
    return table


def write_spss(table: pd.DataFrame) -> None:
    coded = table.fillna({"dose": 9, "relief": -99}).assign(site=table["site"].str.upper() + " CLINIC")
    for name, row_compress, compress in [
        ("plain.sav", False, False),
        ("bytecode.sav", True, False),
        ("deflated.zsav", False, True),
    ]:
        pyreadstat.write_sav(
            coded,
            FOLDER / name,
            row_compress=row_compress,
            compress=compress,
            column_labels=VARIABLE_LABELS,
            missing_ranges={"dose": [9], "relief": [{"lo": -999, "hi": -90}]},
            variable_value_labels={
                "dose": {**DOSES, 9: "refused"},
                "pain": PAINS,
                "site": {"BERN CLINIC": "Bern", "ZÜRICH CLINIC": "Zürich"},
            },
        )


def write_stata(table: pd.DataFrame) -> None:
    dated = table.assign(day=pd.to_datetime(table["day"]))
    forms: list[tuple[Literal[114, 117, 119], Literal["<", ">"]]] = [(114, ">"), (117, "<"), (119, "<")]
    for release, order in forms:
        (dated.drop(columns="note") if release == 114 else dated).to_stata(
            FOLDER / f"release-{release}.dta",
            version=release,
            byteorder=order,
            write_index=False,
            time_stamp=datetime.datetime(2020, 3, 2),
            convert_dates={"day": "td"},
            convert_strl=None if release == 114 else ["note"],
            variable_labels={**VARIABLE_LABELS},
            value_labels={"dose": dict(DOSES.items()), "pain": dict(PAINS.items())},
        )


def write_sas(table: pd.DataFrame) -> None:
    short = table.drop(columns="note")
    for version in (5, 8):
        path = FOLDER / f"version-{version}.xpt"
        pyreadstat.write_xport(short, path, file_format_version=version, column_labels=VARIABLE_LABELS)

    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch) / "trial.dta"
        pyreadstat.write_dta(short, source, column_labels=VARIABLE_LABELS)
        code = "paths <- commandArgs(TRUE); haven::write_sas(haven::read_dta(paths[1]), paths[2])"
        subprocess.run(["Rscript", "-e", code, source, FOLDER / "haven.sas7bdat"], check=True)


def write_parquet(table: pd.DataFrame) -> None:
    doses = pd.Categorical(table["dose"].map(DOSES), list(DOSES.values()), ordered=True)
    arrow = pa.Table.from_pandas(table.assign(dose=doses)).replace_schema_metadata()
    for codec in ("snappy", "brotli", "lz4"):
        pq.write_table(arrow, FOLDER / f"{codec}.parquet", compression=codec, row_group_size=8)

    pq.write_table(
        arrow,
        FOLDER / "zstd-delta.parquet",
        compression="zstd",
        data_page_version="2.0",
        use_dictionary=["dose"],
        column_encoding={
            "site": "DELTA_BYTE_ARRAY",
            "note": "DELTA_LENGTH_BYTE_ARRAY",
            "pain": "DELTA_BINARY_PACKED",
            "relief": "BYTE_STREAM_SPLIT",
        },
    )
    duckdb.from_arrow(arrow).write_parquet(str(FOLDER / "gzip-duckdb.parquet"), compression="gzip")


def write_types() -> None:
    moment = datetime.datetime(1969, 12, 31, 23, 59, 59, 500_000)
    columns = {
        "y": pa.array([1.0, 2.0]),
        "truth": pa.array([True, False]),
        "unsigned": pa.array([2**64 - 1, 1], pa.uint64()),
        "single": pa.array([0.1, 2.5], pa.float32()),
        "half": pa.array(np.array([0.5, -3.0], "float16")),
        "decimal": pa.array([Decimal("-0.05"), Decimal("1000000000000000000.40")], pa.decimal128(30, 2)),
        "wide": pa.array([Decimal("-0.5"), Decimal("7.5")], pa.decimal256(50, 1)),
        "moment": pa.array([moment, datetime.datetime(2020, 3, 1)], pa.timestamp("us")),
        "clock": pa.array([datetime.time(8, 30), datetime.time(17, 0, 1)], pa.time32("ms")),
        "list": pa.array([[1, 2], []]),
        "plot": pa.array([{"row": 4}, {"row": 5}]),
    }
    pq.write_table(pa.table(columns), FOLDER / "types.parquet", store_schema=False)
    old = pa.table(columns).select(["y", "moment"])
    pq.write_table(old, FOLDER / "int96.parquet", store_schema=False, use_deprecated_int96_timestamps=True)


def write_tall() -> None:
    """The tests compute these rows again. They repeat, so the file is small."""
    row = np.arange(100_000)
    columns = {
        "a": pa.array(np.array(["x", "y", "z"])[row % 3], mask=row % 5_000 == 17),
        "b": pa.array(row // 7 % 4),
        "x": pa.array(row % 5, pa.int32()),
        "y": pa.array(1e9 + row % 11 / 8, mask=row % 4_000 == 29),
    }
    pq.write_table(
        pa.table(columns),
        FOLDER / "tall.parquet",
        compression="zstd",
        row_group_size=70_000,
        use_dictionary=["a", "y"],
    )


def main() -> None:
    table = trial()
    table.assign(dose=table["dose"].map(DOSES)).to_csv(FOLDER / "trial.csv", index=False)
    write_spss(table)
    write_stata(table)
    write_sas(table)
    write_parquet(table)
    write_types()
    write_tall()


if __name__ == "__main__":
    main()
