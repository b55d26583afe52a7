"""The Type III table of a complete A x B x C layout, to check a peer that only groups the rows."""

from collections.abc import Iterable
from itertools import compress, product

import numpy as np

# The three labels, then the count, the mean and the variance.
Cell = tuple[str, str, str, int, float, float]


def type_3(unsorted: Iterable[Cell]) -> dict[str, float]:
    cells = sorted(unsorted)
    sizes = [len({cell[factor] for cell in cells}) for factor in range(3)]
    counts, means, variances = np.array([cell[3:] for cell in cells]).T
    table = {"residual df": (counts - 1).sum(), "residual ss": (counts - 1) @ variances}
    for inside in filter(any, product((False, True), repeat=3)):
        a, b, c = (
            np.diff(np.eye(size), axis=0) if compared else np.ones((1, size))
            for size, compared in zip(sizes, inside, strict=True)
        )
        contrasts = np.kron(np.kron(a, b), c)
        estimates = contrasts @ means
        term = "*".join(compress("ABC", inside))
        table[f"{term} df"] = len(contrasts)
        table[f"{term} ss"] = estimates @ np.linalg.solve(contrasts / counts @ contrasts.T, estimates)
    return table
