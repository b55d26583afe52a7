"""Tables by direct linear algebra, to check the layouts for which no peer gives a whole table."""

import re
import sys
from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray
from scipy import linalg, sparse
from scipy.sparse.linalg import spsolve

from peers import emit

Floats = NDArray[np.float64]
Table = dict[str, float]

MOST_DENSE = 5_000


def factors(term: str) -> set[str]:
    return set(re.findall(r"\w+", term))


def outermost(terms: Sequence[str]) -> list[str]:
    return [term for term in terms if not any(factors(term) < factors(other) for other in terms)]


def indicators(rows: pd.DataFrame, term: str) -> sparse.csr_array:
    codes = rows.groupby(sorted(factors(term))).ngroup().to_numpy()
    return sparse.csr_array((np.ones(len(rows)), (np.arange(len(rows)), codes)))


def solve_singular(matrix: Floats, right: Floats) -> tuple[Floats, int]:
    """A solution of consistent, positive semidefinite equations in counts of plots, and their rank."""
    factor, pivots, rank, _ = linalg.lapack.dpstrf(matrix, tol=1e-7)
    solution, kept = np.zeros(len(right)), pivots[:rank] - 1
    if rank > 0:
        solution[kept] = linalg.cho_solve((factor[:rank, :rank], False), right[kept])
    return solution, int(rank)


def fit(rows: pd.DataFrame, terms: Sequence[str]) -> tuple[float, int]:
    """The residual sum of squares and df. The largest term is absorbed, and the rest solved for."""
    *others, largest = sorted((indicators(rows, term) for term in outermost(terms)), key=lambda x: x.shape[1])
    averaging = sparse.diags_array(1 / largest.sum(axis=0)) @ largest.T
    y = rows["y"].to_numpy(dtype=np.float64)
    y = y - largest @ (averaging @ y)
    rank = 0
    if others:
        x = sparse.hstack(others, format="csr")
        reduced, right = x.T @ x - (x.T @ largest) @ (averaging @ x), x.T @ y
        if len(right) <= MOST_DENSE:
            solution, rank = solve_singular(reduced.toarray(), right)
        else:
            # Only the chain is this large. It is connected, so just one effect is free.
            solution, rank = np.append(0, spsolve(reduced.tocsc()[1:, 1:], right[1:])), len(right) - 1
        fitted = x @ solution
        y = y - fitted + largest @ (averaging @ fitted)
    return float(y @ y), len(rows) - largest.shape[1] - rank


def type_2(rows: pd.DataFrame, terms: Sequence[str], tested: Sequence[str]) -> Table:
    ss, df = fit(rows, terms)
    table = {"residual ss": ss, "residual df": df}
    for term in tested:
        rest = [other for other in terms if not factors(term) <= factors(other)]
        (ss_without, df_without), (ss, df) = fit(rows, rest), fit(rows, [*rest, term])
        table |= {f"{term} ss": ss_without - ss, f"{term} df": df_without - df}
    return table


def two_way_type_3(rows: pd.DataFrame) -> Table:
    """A factor's contrasts are its indicators over the filled cells, centred within the other's levels."""
    table = type_2(rows, ["variety", "site", "variety*site"], ["variety*site"])
    cells = rows.groupby(["variety", "site"])["y"].agg(["size", "mean"]).reset_index()
    for term, other in (("variety", "site"), ("site", "variety")):
        own, across = indicators(cells, term).toarray(), indicators(cells, other).toarray()
        contrasts = own - across / across.sum(axis=0) @ (across.T @ own)
        estimates = contrasts.T @ cells["mean"].to_numpy()
        solution, rank = solve_singular(contrasts.T / cells["size"].to_numpy() @ contrasts, estimates)
        table |= {f"{term} ss": float(estimates @ solution), f"{term} df": rank}
    return table


def main() -> None:
    path, _, check, *terms = sys.argv[1:]
    rows = pd.read_csv(path)
    if check == "two-way-type-3":
        table = two_way_type_3(rows)
    elif check == "outermost":
        # Types II and III agree on the terms that no other contains.
        table = type_2(rows, terms, outermost(terms))
    else:
        table = type_2(rows, terms, terms)
    emit(scipy.__version__, table)


if __name__ == "__main__":
    main()
