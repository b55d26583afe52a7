"""What is run, against whom, and to what end."""

from dataclasses import dataclass
from enum import Enum


class Clock(Enum):
    PROCESS = "whole process"
    WARM = "warm, without its start"
    NONE = "a check, not timed"


@dataclass(frozen=True)
class Peer:
    """A program in `peers/`, given the data file, the number of runs and then `arguments`."""

    name: str
    program: str
    packages: tuple[str, ...]
    clock: Clock
    arguments: tuple[str, ...] = ()

    @property
    def is_r(self) -> bool:
        return self.program.endswith(".R")


@dataclass(frozen=True)
class Workload:
    name: str
    title: str
    layout: str
    """The name of its data in `simulate.py`."""
    factors: str
    statements: str
    peers: tuple[Peer, ...]

    def script(self) -> str:
        return (
            f'# Simulated data: {self.title}\n{self.factors}\ndata "{self.layout}.csv"\n{self.statements}\n'
        )


@dataclass(frozen=True)
class SpeedGoal:
    """To be `times` faster at `workload` than `peer` is at `peer_workload`."""

    workload: str
    times: float
    peer: str
    peer_workload: str


def car(formula: str, table_type: int) -> Peer:
    return Peer("R with car", "car.R", ("car",), Clock.PROCESS, (formula, str(table_type)))


def pyfixest(effects: str, solver: str = "default") -> Peer:
    return Peer("pandas and pyfixest", "with_pyfixest", ("pandas", "pyfixest"), Clock.WARM, (effects, solver))


def reference(*arguments: str) -> Peer:
    return Peer("SciPy", "reference", ("pandas", "scipy"), Clock.NONE, arguments)


POLARS = Peer("polars", "with_polars", ("polars",), Clock.WARM)
DUCKDB = Peer("DuckDB", "with_duckdb", ("duckdb",), Clock.WARM)
DATA_TABLE = Peer("R with data.table", "data_table.R", ("data.table",), Clock.WARM)
EMMEANS = Peer("R with car and emmeans", "emmeans.R", ("car", "emmeans"), Clock.PROCESS)


def tall(name: str, millions: int, *others: Peer) -> Workload:
    title = f"{millions} million rows, 4 x 5 x 6 with word labels, Type III"
    return Workload(name, title, name, "factor A, B, C", "anova type 3", (POLARS, DUCKDB, *others))


def two_way(name: str, title: str, layout: str, statements: str, *peers: Peer) -> Workload:
    return Workload(name, title, layout, "factor variety, site", statements, peers)


def three_factor(name: str, table_type: int, check: str) -> Workload:
    terms = ("variety", "site", "year", "variety*site", "variety*year", "site*year", "variety*site*year")
    return Workload(
        name,
        f"500 varieties x 20 sites x 8 years, blocks in sites, Type {'I' * table_type}",
        "three-factor",
        "factor variety, site, year\nfactor block in site",
        f"model variety*site*year + block\nanova type {table_type}",
        (pyfixest("variety^site^year + site^block"), reference(check, *terms, "block(site)")),
    )


ADDITIVE = "model variety + site\nanova type 2"

WORKLOADS = {
    work.name: work
    for work in (
        Workload(
            "small", "50 rows, 3 x 3, Type II", "small", "factor A, B", "anova type 2", (car("y ~ A*B", 2),)
        ),
        tall("tenth", 1, DATA_TABLE, car("y ~ A*B*C", 3)),
        tall("tall", 10, DATA_TABLE),
        tall("huge", 100),
        two_way(
            "trial",
            "847 varieties x 107 sites, 14,247 plots, additive, Type II and all means",
            "trial",
            f"{ADDITIVE}\nmeans variety",
            EMMEANS,
        ),
        two_way(
            "interaction",
            "the same trial with interaction, 3,426 cells filled, Type III",
            "trial",
            "anova type 3",
            reference("two-way-type-3"),
        ),
        two_way(
            "crossed",
            "1 million rows, 50,000 x 2,000 levels, additive, Type II",
            "crossed",
            ADDITIVE,
            pyfixest("variety + site"),
            reference("type-2", "variety", "site"),
        ),
        three_factor("three-factor", 2, "type-2"),
        three_factor("three-factor-type-3", 3, "outermost"),
        two_way(
            "chain",
            "a chain of 20,000 sites, each linked only to the next, additive, Type II",
            "chain",
            ADDITIVE,
            pyfixest("variety + site", "lsmr"),
            reference("type-2", "variety", "site"),
        ),
    )
}

SPEED_GOALS = (
    SpeedGoal("small", 50, "R with car", "small"),
    SpeedGoal("tall", 2, POLARS.name, "tall"),
    SpeedGoal("trial", 200, EMMEANS.name, "trial"),
    SpeedGoal("interaction", 10, EMMEANS.name, "trial"),
    SpeedGoal("crossed", 2, "pandas and pyfixest", "crossed"),
)

MEGABYTE_GOALS = {"tall": 64, "huge": 64}

# Ten times the rows should cost about ten times the time, and no more than this.
TENFOLD_PAIRS = (("tenth", "tall"), ("tall", "huge"))
TENFOLD_GOAL = 12
