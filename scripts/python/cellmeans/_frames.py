"""Frames as Parquet, which keeps every digit and the order of the categories."""

import io
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl


def _from_pandas(frame: "pd.DataFrame") -> bytes:
    import pandas as pd

    # A named index holds data, as after `groupby`.
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = (frame.reset_index(named) if named else frame).rename(columns=str)

    for name, dtype in frame.dtypes.items():
        if isinstance(dtype, pd.CategoricalDtype):
            # Parquet keeps the order only of categories that are ordered, and are text.
            frame[name] = frame[name].cat.rename_categories(str).cat.as_ordered()
        elif pd.api.types.is_object_dtype(dtype):
            frame[name] = frame[name].astype("string")
    return frame.to_parquet(engine="pyarrow", index=False, compression=None)


def _from_polars(frame: "pl.DataFrame") -> bytes:
    buffer = io.BytesIO()
    frame.write_parquet(buffer, compression="uncompressed")
    return buffer.getvalue()


def to_parquet(frame: "pd.DataFrame | pl.DataFrame") -> bytes:
    # Neither library is imported unless the caller has done so.
    if "polars" in sys.modules:
        import polars as pl

        if isinstance(frame, pl.DataFrame):
            return _from_polars(frame)

    if "pandas" in sys.modules:
        import pandas as pd

        if isinstance(frame, pd.DataFrame):
            return _from_pandas(frame)

    raise TypeError(f"data must be a pandas or polars DataFrame, not {type(frame).__name__}")
