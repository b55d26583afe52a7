"""What is run, against whom, and to what end."""

from dataclasses import dataclass
from enum import Enum

from answers import TOLERANCE


class Clock(Enum):
    PROCESS = "whole process"
    WARM = "warm, without its start"
    ONCE = "warm, once, without its start or its reading"
    NONE = "a check, not timed"


@dataclass(frozen=True)
class Peer:
    """A program in `peers/`, given the data file, the number of runs and then `arguments`."""

    name: str
    program: str
    packages: tuple[str, ...]
    clock: Clock
    arguments: tuple[str, ...] = ()
    tolerance: float = TOLERANCE

    @property
    def is_r(self) -> bool:
        return self.program.endswith(".R")


INSTEVAL = "insteval"
"""The ratings of lecturers at ETH Zurich that come with lme4. All other data are simulated."""


@dataclass(frozen=True)
class Workload:
    name: str
    title: str
    layout: str
    """The name of its data in `simulate.py`, or `INSTEVAL`."""
    factors: str
    statements: str
    peers: tuple[Peer, ...]
    for_check: str = ""
    """Statements that are run once, untimed, for more answers to compare."""
    is_parquet: bool = False

    def script(self, data: str) -> str:
        origin = "Published" if self.layout == INSTEVAL else "Simulated"
        return f'# {origin} data: {self.title}\n{self.factors}\ndata "{data}"\n{self.statements}\n'


@dataclass(frozen=True)
class SpeedGoal:
    """To be `times` faster at `workload` than `peer` is at `peer_workload`."""

    workload: str
    times: float
    peer: str
    peer_workload: str


@dataclass(frozen=True)
class RatioGoal:
    """For `workload` to take at most `times` the time of `other`, and perhaps of its memory too."""

    workload: str
    times: float
    other: str
    of_memory_too: bool = False


def car(formula: str, table_type: int) -> Peer:
    return Peer("R with car", "car.R", ("car",), Clock.PROCESS, (formula, str(table_type)))


def pyfixest(effects: str, solver: str = "default") -> Peer:
    return Peer("pandas and pyfixest", "with_pyfixest", ("pandas", "pyfixest"), Clock.WARM, (effects, solver))


def reference(*arguments: str) -> Peer:
    return Peer("SciPy", "reference", ("pandas", "scipy"), Clock.NONE, arguments)


def lme4(formula: str, *tested: str) -> Peer:
    # Its optimiser stops when a small variance has about three digits.
    return Peer("R with lme4", "lme4.R", ("lme4", "lmerTest"), Clock.ONCE, (formula, *tested), 2e-3)


def lmertest(formula: str) -> Peer:
    # Besides, pbkrtest takes the expected information where anv and SAS take the observed.
    return Peer("R with lmerTest", "lmertest.R", ("lmerTest", "pbkrtest"), Clock.ONCE, (formula,), 2e-3)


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


PAIRS = "model variety*site + variety*year + site*year"
PAIR_TERMS = ("variety", "site", "year", "variety*site", "variety*year", "site*year")


def pairs(name: str, title: str, layout: str) -> list[Workload]:
    return [
        Workload(
            f"{name}-type-{table_type}",
            f"{title}, two-factor terms, Type {'I' * table_type}",
            layout,
            "factor variety, site, year",
            f"{PAIRS}\nanova type {table_type}",
            (reference(check, *PAIR_TERMS),),
        )
        for table_type, check in ((2, "type-2"), (3, "outermost"))
    ]


def visits(form: str) -> list[Workload]:
    return [
        Workload(
            f"{form}{ending}",
            f"{subjects:,} subjects x 6 visits in two arms, a tenth lost, {form} errors",
            layout,
            "factor arm\nfactor subject in arm\nfactor visit",
            f"model arm*visit\nrepeated visit in subject using {form}\nanova",
            (Peer("NumPy", "visits", ("pandas",), Clock.NONE, (form,)),),
            for_check="variances",
        )
        for ending, subjects, layout in (("-tenth", 10_000, "few-visits"), ("", 100_000, "visits"))
    ]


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
        Workload(
            "parquet",
            "the 10 million rows as Parquet, Type III",
            "tall",
            "factor A, B, C",
            "anova type 3",
            (POLARS,),
            is_parquet=True,
        ),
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
            "by-site",
            "the same trial, with the varieties tested at each site",
            "trial",
            "test variety by site",
            reference("by-site"),
        ),
        two_way(
            "dunnett",
            "the same trial, additive, with Dunnett's 846 comparisons",
            "trial",
            "model variety + site\ncompare variety vs V001",
            reference("against-first"),
        ),
        Workload(
            "factorial",
            "an unbalanced 2^9, Type I",
            "factorial",
            "factor A, B, C, D, E, F, G, H, I",
            "anova type 1",
            (reference("factorial-type-1"),),
        ),
        two_way(
            "crossed",
            "1 million rows, 50,000 x 2,000 levels, additive, Type II",
            "crossed",
            ADDITIVE,
            pyfixest("variety + site"),
            reference("type-2", "variety", "site"),
        ),
        two_way(
            "crossed-numbers",
            "the same, with numbers for labels",
            "crossed-numbers",
            ADDITIVE,
            pyfixest("variety + site"),
            reference("type-2", "variety", "site"),
        ),
        three_factor("three-factor", 2, "type-2"),
        three_factor("three-factor-type-3", 3, "outermost"),
        *pairs("pairs", "the same 500 x 20 x 8", "three-factor"),
        *pairs("scattered", "13,000 plots scattered over 30% of 500 x 20 x 8 cells", "scattered"),
        Workload(
            "constrained",
            "3,000 of 100 x 10 x 6 cells, two-factor terms and an equation, Type III",
            "constrained",
            "factor variety, site, year",
            f"{PAIRS}\nconstraint mu[V001, S01, Y1] = mu[V002, S01, Y1]\nanova type 3",
            (reference("constrained", *PAIR_TERMS),),
        ),
        two_way(
            "chain",
            "a chain of 20,000 sites, each linked only to the next, additive, Type II",
            "chain",
            ADDITIVE,
            pyfixest("variety + site", "lsmr"),
            reference("type-2", "variety", "site"),
        ),
        Workload(
            "series",
            "847 varieties x 107 sites in blocks, 14,247 plots, all random, variances with their tests",
            "series",
            "factor site\nfactor block in site\nfactor variety",
            "model site + block + variety + site*variety\nrandom site, variety\nvariances",
            (lme4("y ~ (1 | site) + (1 | site:block) + (1 | variety) + (1 | site:variety)"),),
        ),
        Workload(
            INSTEVAL,
            "lme4's InstEval: 73,421 ratings, with 2,972 students, 1,128 lecturers and 14 departments random",
            INSTEVAL,
            "factor s, d, dept, service\nresponse y",
            "model service + s + d + dept\nrandom s, d, dept\nanova",
            (lme4("y ~ service + (1 | s) + (1 | d) + (1 | dept)", "service"),),
            for_check="variances",
        ),
        Workload(
            "items",
            "50 subjects x 40 items, both random, 5% lost, Kenward and Roger's test of 4 conditions",
            "items",
            "factor subject, item, condition",
            "model condition + subject + item\nrandom subject, item\nanova",
            (lmertest("y ~ condition + (1 | subject) + (1 | item)"),),
            for_check="variances",
        ),
        *visits("spherical"),
        *visits("unstructured"),
    )
}

SPEED_GOALS = (
    SpeedGoal("small", 50, "R with car", "small"),
    SpeedGoal("tall", 2, POLARS.name, "tall"),
    SpeedGoal("trial", 200, EMMEANS.name, "trial"),
    SpeedGoal("interaction", 10, EMMEANS.name, "trial"),
    SpeedGoal("parquet", 1, POLARS.name, "parquet"),
    SpeedGoal("crossed", 3, "pandas and pyfixest", "crossed"),
    SpeedGoal("crossed-numbers", 3, "pandas and pyfixest", "crossed-numbers"),
    SpeedGoal("chain", 2, "pandas and pyfixest", "chain"),
    SpeedGoal("series", 10, "R with lme4", "series"),
    SpeedGoal(INSTEVAL, 10, "R with lme4", INSTEVAL),
    SpeedGoal("items", 200, "R with lmerTest", "items"),
)

SECONDS_GOALS = {"by-site": 1, "dunnett": 1, "factorial": 1, "constrained": 10}

MEGABYTE_GOALS = {"tall": 64, "huge": 64}

RATIO_GOALS = (
    # Ten times the rows should cost about ten times as much.
    RatioGoal("tall", 12, "tenth"),
    RatioGoal("huge", 12, "tall"),
    RatioGoal("spherical", 12, "spherical-tenth", of_memory_too=True),
    RatioGoal("unstructured", 12, "unstructured-tenth", of_memory_too=True),
    RatioGoal("three-factor-type-3", 10, "three-factor"),
    RatioGoal("pairs-type-3", 10, "pairs-type-2"),
    RatioGoal("scattered-type-3", 10, "scattered-type-2"),
)
