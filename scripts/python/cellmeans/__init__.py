"""Runs anv scripts, and gives their results as frames.

    import cellmeans

    results = cellmeans.run("factor diet\\nresponse gain\\nanova", data=frame)
    results["anova"].to_pandas()

All the computing is done by the `anv` program, which comes with this package.
"""

from cellmeans._diagnostics import AnvError, AnvWarning, Diagnostic, ExpectError
from cellmeans._program import find_anv
from cellmeans._results import Result, Results
from cellmeans._run import run

__all__ = [
    "AnvError",
    "AnvWarning",
    "Diagnostic",
    "ExpectError",
    "Result",
    "Results",
    "find_anv",
    "run",
]
