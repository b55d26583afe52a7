"""One call of `anv`."""

import json
import os
import subprocess
import warnings
from typing import TYPE_CHECKING

from cellmeans._diagnostics import AnvError, AnvWarning, Diagnostic, ExpectError
from cellmeans._frames import to_parquet
from cellmeans._program import find_anv
from cellmeans._results import Result, Results

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl


def run(
    script: "str | os.PathLike[str]", data: "pd.DataFrame | pl.DataFrame | None" = None
) -> Results:
    """Runs a script, given as its text or as the `Path` of its file.

    `data` is the table for a script with no `data` statement. A script that needs options for it
    calls it `"-"`, as in `data wide week "-"`.

    Raises `AnvError` if the script has errors, and gives an `AnvWarning` for each warning.
    """
    command = [str(find_anv()), "run", "--format", "json", "--rendered"]
    given = b""
    if data is not None:
        command += ["--data", "-"]
        given = to_parquet(data)

    if not isinstance(script, str):
        command += ["--", os.fspath(script)]
    elif data is None:
        command += ["-"]
        given = script.encode()
    else:
        command += [f"--eval={script}"]

    done = subprocess.run(command, input=given, capture_output=True, check=False)
    if not done.stdout:
        reason = done.stderr.decode(errors="replace").strip()
        raise RuntimeError(f"anv ended with status {done.returncode}: {reason}")

    document = json.loads(done.stdout)
    results = Results([Result(own) for own in document["results"] if own["kind"] != "error"])
    diagnostics = [Diagnostic.from_json(own) for own in document["diagnostics"]]
    for diagnostic in diagnostics:
        if diagnostic.severity == "warning":
            warnings.warn(AnvWarning(diagnostic), stacklevel=2)

    errors = [diagnostic for diagnostic in diagnostics if diagnostic.severity == "error"]
    if errors:
        raise (ExpectError if done.returncode == 1 else AnvError)(errors, results)
    return results
