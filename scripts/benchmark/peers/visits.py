"""REML for subjects seen at some of their visits, with a mean for each arm at each visit.

It goes by Fisher's scoring, with the information that there would be if the means were known.
"""

import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from peers import emit

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Pattern:
    """The subjects of one arm who came to the same visits, with 0 for a visit that they missed."""

    seen: NDArray[np.bool_]
    responses: Floats

    def precision(self, covariance: Floats) -> Floats:
        block, padded = np.ix_(self.seen, self.seen), np.zeros_like(covariance)
        padded[block] = np.linalg.inv(covariance[block])
        return padded


def patterns_of(rows: pd.DataFrame) -> list[Pattern]:
    wide = rows.pivot_table(index="subject", columns="visit", values="y").to_numpy()
    patterns, which = np.unique(~np.isnan(wide), axis=0, return_inverse=True)
    return [Pattern(seen, np.nan_to_num(wide[which == at])) for at, seen in enumerate(patterns)]


def scoring_step(arms: list[list[Pattern]], slopes: Floats, theta: Floats) -> Floats:
    covariance = np.tensordot(theta, slopes, 1)
    score, information = np.zeros(len(theta)), np.zeros((len(theta), len(theta)))
    for arm in arms:
        pairs = [(pattern.responses, pattern.precision(covariance)) for pattern in arm]
        phi = np.linalg.inv(np.sum([len(y) * omega for y, omega in pairs], axis=0))
        means = phi @ np.sum([omega @ y.sum(axis=0) for y, omega in pairs], axis=0)
        for y, omega in pairs:
            e = (y - means) @ omega
            score += np.tensordot(slopes, e.T @ e - len(y) * (omega - omega @ phi @ omega))
            information += len(y) * np.einsum("iab,jba->ij", omega @ slopes, omega @ slopes)
    return np.linalg.solve(information, score).astype(np.float64)


def main() -> None:
    path, _, form = sys.argv[1:]
    arms = [patterns_of(rows) for _, rows in pd.read_csv(path).groupby("arm")]
    unit = np.eye(len(arms[0][0].seen))
    if form == "unstructured":
        places = list(zip(*np.tril_indices(len(unit)), strict=True))
        names = [f"covariance {s} {t}" for s, t in places]
        halves = np.array([np.outer(unit[s], unit[t]) for s, t in places])
        slopes = np.maximum(halves, halves.transpose(0, 2, 1))
        theta = np.array([unit[place] for place in places])
    else:
        names = ["arm*subject variance", "Residual variance"]
        slopes, theta = np.array([np.ones_like(unit), unit]), np.ones(2)

    for _ in range(15):
        theta = theta + scoring_step(arms, slopes, theta)
    emit(np.__version__, dict(zip(names, theta, strict=True)))


if __name__ == "__main__":
    main()
