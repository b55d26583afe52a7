"""pandas and pyfixest, timed for reading and one fit of the full model, which is less than a table."""

import sys

import pandas as pd
import pyfixest

from peers import emit, timed


def residual_ss() -> float:
    path, _, effects, solver = sys.argv[1:]
    # Its default, alternating projections, does not converge on a long chain.
    demeaner = pyfixest.LsmrDemeaner() if solver == "lsmr" else None
    residuals = pyfixest.feols(f"y ~ 1 | {effects}", pd.read_csv(path), demeaner=demeaner).resid()
    return float(residuals @ residuals)


def main() -> None:
    ss, seconds = timed(residual_ss)
    emit(f"{pd.__version__}, {pyfixest.__version__}", {"seconds": seconds, "residual ss": ss})


if __name__ == "__main__":
    main()
