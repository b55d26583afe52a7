"""Answers as named numbers, such as `A*B ss` or `V001 se`, and how far two sets of them differ."""

import json
import math
from dataclasses import dataclass

TOLERANCE = 1e-8

Answers = dict[str, float]


@dataclass(frozen=True)
class Agreement:
    count: int
    worst: float
    """The largest relative difference; infinite if anv lacks a number."""
    detail: str

    @property
    def holds(self) -> bool:
        return self.worst <= TOLERANCE


def from_anv(document: str) -> Answers:
    """The numbers in the output of `anv run --format json`, less those that are null."""
    found: dict[str, float | None] = {}
    for result in json.loads(document)["results"]:
        if result["kind"] == "anova":
            for row in [*result["rows"], {**result["residual"], "source": "residual"}]:
                found |= {f"{row['source']} {field}": row[field] for field in ("df", "ss")}
        elif result["kind"] == "means":
            for row in result["rows"]:
                level = " ".join(row["levels"].values())
                found |= {f"{level} {field}": row[field] for field in ("estimate", "se")}
    return {name: value for name, value in found.items() if value is not None}


def compare(ours: Answers, theirs: Answers) -> Agreement:
    """Every number of the peer's must be matched. A peer may give only a part of the table."""

    def difference(name: str) -> float:
        found, expected = ours.get(name, math.nan), theirs[name]
        if found == expected:
            return 0.0
        if name.endswith(" df") or not math.isfinite(found - expected):
            return math.inf
        return abs(found - expected) / max(abs(found), abs(expected))

    if not theirs:
        return Agreement(0, math.inf, "it gave no numbers")
    name = max(theirs, key=difference)
    return Agreement(len(theirs), difference(name), f"{name} is {theirs[name]}; anv has {ours.get(name)}")
