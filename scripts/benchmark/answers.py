"""Answers as named numbers, such as `A*B ss` or `V001 se`, and how far two sets of them differ."""

import json
import math
import re
from dataclasses import dataclass
from typing import Any

TOLERANCE = 1e-8

Answers = dict[str, float]


@dataclass(frozen=True)
class Agreement:
    count: int
    worst: float
    """The largest relative difference; infinite if anv lacks a number."""
    detail: str
    tolerance: float

    @property
    def holds(self) -> bool:
        return self.worst <= self.tolerance


def from_anv(document: str) -> Answers:
    """The numbers in the output of `anv run --format json`, less those that are null."""
    found: dict[str, float | None] = {}
    for result in json.loads(document)["results"]:
        for name, row in named_rows(result).items():
            fields = ("df", "ss", "error_df", "f", "estimate", "se")
            found |= {f"{name} {field}": row.get(field) for field in fields}
        if result["kind"] == "variances":
            found |= variances(result)
    return {name: value for name, value in found.items() if value is not None}


def named_rows(result: dict[str, Any]) -> dict[str, Any]:
    match result["kind"]:
        case "anova" | "test":
            residual = {"residual": result.get("residual") or {}}
            return {row["source"]: row for row in result["rows"]} | residual
        case "means":
            return {" ".join(row["levels"].values()): row for row in result["rows"]}
        case "compare":
            return {f"comparison {at}": row for at, row in enumerate(result["rows"])}
    return {}


def variances(result: dict[str, Any]) -> Answers:
    """A term is named by its factors in alphabetical order, whether they are nested or crossed."""
    found = {}
    for row in result.get("rows", []):
        term = "*".join(sorted(re.findall(r"\w+", row["source"])))
        found[f"{term} variance"] = row["estimate"]
    for s, row in enumerate(result.get("covariance") or []):
        found |= {f"covariance {s} {t}": entry for t, entry in enumerate(row)}
    return found


def compare(ours: Answers, theirs: Answers, tolerance: float) -> Agreement:
    """Every number of the peer's must be matched. A peer may give only a part of the table."""

    def difference(name: str) -> float:
        found, expected = ours.get(name, math.nan), theirs[name]
        if found == expected:
            return 0.0
        if name.endswith(" df") or not math.isfinite(found - expected):
            return math.inf
        return abs(found - expected) / max(abs(found), abs(expected))

    if not theirs:
        return Agreement(0, math.inf, "it gave no numbers", tolerance)
    name = max(theirs, key=difference)
    detail = f"{name} is {theirs[name]}; anv has {ours.get(name)}"
    return Agreement(len(theirs), difference(name), detail, tolerance)
