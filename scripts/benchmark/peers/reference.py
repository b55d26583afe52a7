"""Tables by direct linear algebra, to check the layouts for which no peer gives a whole table."""

import re
import sys
from collections.abc import Sequence
from itertools import combinations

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


def constrained_residual(rows: pd.DataFrame, terms: Sequence[str]) -> Table:
    """With the means of the first two rows' cells equal. With d their contrast and H the hat matrix,
    the residual gains (d'Hy)²/d'Hd, and both come from fits to other responses."""
    y, d = rows["y"].to_numpy(), np.append([1.0, -1.0], np.zeros(len(rows) - 2))
    (ss, df), (of_d, _), (of_sum, _) = (fit(rows.assign(y=values), terms) for values in (y, d, y + d))
    gain = (d @ y - (of_sum - ss - of_d) / 2) ** 2 / (2 - of_d)
    return {"residual ss": ss + gain, "residual df": df + 1}


def factorial_type_1(rows: pd.DataFrame) -> Table:
    """With two levels each term is one column, so its sum of squares is one entry of Q'y, squared."""
    signs = {str(name): np.where(rows[name] == rows[name][0], 1.0, -1.0) for name in rows.columns[:-1]}
    terms = [term for size in range(1, len(signs) + 1) for term in combinations(signs, size)]
    columns = [np.prod([signs[name] for name in term], axis=0) for term in terms]
    last = np.linalg.qr(np.column_stack([np.ones(len(rows)), *columns, rows["y"]])).R[1:, -1]
    names = [*("*".join(term) for term in terms), "residual"]
    return {f"{name} ss": entry**2 for name, entry in zip(names, last, strict=True)}


def varieties_by_site(rows: pd.DataFrame) -> Table:
    table = {}
    for site, plots in rows.groupby("site"):
        means = plots.groupby("variety")["y"].transform("mean")
        table[f"variety at site={site} ss"] = float(((means - plots["y"].mean()) ** 2).sum())
        table[f"variety at site={site} df"] = plots["variety"].nunique() - 1
    return table


def against_first_variety(rows: pd.DataFrame) -> Table:
    """Each variety less the first, in the additive model."""
    x = sparse.hstack([indicators(rows, "variety")[:, 1:], indicators(rows, "site")])
    inverse = linalg.inv((x.T @ x).toarray())
    effects = inverse @ (x.T @ rows["y"].to_numpy())
    ss, df = fit(rows, ["variety", "site"])

    table = {}
    for at in range(rows["variety"].nunique() - 1):
        table[f"comparison {at} estimate"] = effects[at]
        table[f"comparison {at} se"] = np.sqrt(inverse[at, at] * ss / df)
    return table


def main() -> None:
    path, _, check, *terms = sys.argv[1:]
    rows = pd.read_csv(path)
    whole = {
        "two-way-type-3": two_way_type_3,
        "factorial-type-1": factorial_type_1,
        "by-site": varieties_by_site,
        "against-first": against_first_variety,
    }
    if check in whole:
        table = whole[check](rows)
    elif check == "constrained":
        table = constrained_residual(rows, terms)
    elif check == "outermost":
        # Types II and III agree on the terms that no other contains.
        table = type_2(rows, terms, outermost(terms))
    else:
        table = type_2(rows, terms, terms)
    emit(scipy.__version__, table)


if __name__ == "__main__":
    main()
