"""Seeded, simulated experiments: `simulate.py LAYOUT FILE` writes one as CSV."""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

SEED = 1957
CHUNK_ROWS = 1_000_000

Codes = NDArray[np.int64]
Floats = NDArray[np.float64]
# Each factor's labels and its code in every row, then the response.
Chunk = tuple[dict[str, tuple[Sequence[str], Codes]], Floats]


def numbered(prefix: str, codes: Codes) -> tuple[Sequence[str], Codes]:
    count = int(codes.max()) + 1
    return [f"{prefix}{number:0{len(str(count))}}" for number in range(1, count + 1)], codes


def effects(random: Generator, deviation: float, *factors: Codes) -> Floats:
    """A normal effect for each combination of the factors, row by row."""
    keys = np.ravel_multi_index(factors, [int(codes.max()) + 1 for codes in factors])
    distinct, cells = np.unique(keys, return_inverse=True)
    return np.take(random.normal(0, deviation, len(distinct)), cells)


def small(random: Generator) -> Iterator[Chunk]:
    cells = np.concatenate([np.arange(9), random.integers(9, size=41)])
    a, b = np.divmod(cells, 3)
    y = random.normal(50, 3, len(cells)) + effects(random, 4, a, b)
    yield {"A": numbered("a", a), "B": numbered("b", b)}, y


def tall(rows: int, random: Generator) -> Iterator[Chunk]:
    labels = {
        "A": ["none", "low", "mid", "high"],
        "B": ["oat", "rye", "corn", "rice", "wheat"],
        "C": ["red", "tan", "blue", "grey", "pink", "green"],
    }
    means, shares = random.normal(50, 2, 120), random.dirichlet(np.full(120, 5))
    for _ in range(rows // CHUNK_ROWS):
        cells = random.choice(120, CHUNK_ROWS, p=shares)
        codes = np.unravel_index(cells, (4, 5, 6))
        factors: dict[str, tuple[Sequence[str], Codes]] = {
            name: (labels[name], column) for name, column in zip(labels, codes, strict=True)
        }
        yield factors, random.normal(means[cells], 5)


def two_way(random: Generator, variety: Codes, site: Codes) -> Chunk:
    y = random.normal(50, 1, len(site)) + effects(random, 1, variety) + effects(random, 3, site)
    return {"variety": numbered("V", variety), "site": numbered("S", site)}, y + effects(
        random, 0.5, variety, site
    )


def trial_plots(random: Generator) -> tuple[Codes, Codes]:
    """Most varieties are tried at a few neighbouring sites, and a few at many."""
    varieties, sites, filled, plots = 847, 107, 3_426, 14_247
    home = random.permutation(varieties) % sites
    chance = random.lognormal(0, 1, (varieties, 1)) * np.exp(-abs(np.arange(sites) - home[:, None]) / 8)
    chance[np.arange(varieties), home] = 0
    away = random.choice(chance.size, filled - varieties, replace=False, p=chance.ravel() / chance.sum())
    cells = np.concatenate([np.arange(varieties) * sites + home, away])
    repeats = random.choice(np.repeat(cells, 4), plots - filled, replace=False)
    variety, site = np.divmod(np.concatenate([cells, repeats]), sites)
    order = np.lexsort((variety, site))
    return variety[order], site[order]


def trial(random: Generator) -> Iterator[Chunk]:
    yield two_way(random, *trial_plots(random))


def series(random: Generator) -> Iterator[Chunk]:
    """The trial in blocks: a variety's first plot at a site is in the first block, and so on."""
    variety, site = trial_plots(random)
    cells = site * (variety.max() + 1) + variety
    block = np.arange(len(cells)) - np.searchsorted(cells, cells)
    factors, y = two_way(random, variety, site)
    yield factors | {"block": numbered("B", block)}, y + effects(random, 0.4, site, block)


def items(random: Generator) -> Iterator[Chunk]:
    """Each subject sees each item once, with the conditions in a Latin square."""
    subject, item = np.nonzero(random.random((50, 40)) < 0.95)
    condition = (subject + item) % 4
    y = random.normal(50 + 0.1 * condition, 1) + effects(random, 1, subject) + effects(random, 0.5, item)
    factors = {"subject": numbered("S", subject), "item": numbered("I", item)}
    yield factors | {"condition": numbered("C", condition)}, y


def visits(subjects: int, random: Generator) -> Iterator[Chunk]:
    """Two arms. The subjects grow further apart with each visit."""
    subject, visit = np.nonzero(random.random((subjects, 6)) < 0.9)
    arm = subject % 2
    y = random.normal(50 + 0.1 * arm * visit, 1) + effects(random, 1, subject) * (1 + 0.1 * visit)
    yield {"arm": numbered("A", arm), "subject": numbered("S", subject), "visit": numbered("T", visit)}, y


def crossed(random: Generator) -> Iterator[Chunk]:
    yield two_way(random, random.integers(50_000, size=1_000_000), random.integers(2_000, size=1_000_000))


def crossed_numbers(random: Generator) -> Iterator[Chunk]:
    """The labels are bare numbers, which pandas reads much faster than words."""
    for factors, y in crossed(random):
        yield {name: ([str(n) for n in range(len(old))], codes) for name, (old, codes) in factors.items()}, y


def chain(random: Generator) -> Iterator[Chunk]:
    """Three varieties link each site to the next. Neither labels nor rows give the order away."""
    sites, varieties = 20_000, 3 * 19_999
    plots = np.arange(4 * varieties)
    plots = random.permutation(plots[(plots % 4 < 2) | (random.random(len(plots)) < 0.7)])
    variety = plots // 4
    site = variety // 3 + plots % 2
    yield two_way(random, random.permutation(varieties)[variety], random.permutation(sites)[site])


def three_factor(random: Generator) -> Iterator[Chunk]:
    """A variety stays three years, at about half of the sites in each. One plot in twenty is lost."""
    since_entry = np.arange(8) - random.integers(6, size=(500, 1, 1))
    sown = (since_entry >= 0) & (since_entry < 3) & (random.random((500, 20, 8)) < 0.5)
    variety, site, year, block = np.nonzero(sown[..., None] & (random.random((500, 20, 8, 3)) < 0.95))
    y = random.normal(50, 1, len(site))
    for term in ([variety], [site], [site, year], [site, block], [variety, site, year]):
        y += effects(random, 1.5, *term)
    factors = {"variety": numbered("V", variety), "site": numbered("S", site), "year": numbered("Y", year)}
    yield factors | {"block": numbered("B", block)}, y


def three_way(random: Generator, cells: Codes, shape: tuple[int, int, int]) -> Chunk:
    variety, site, year = np.unravel_index(cells, shape)
    y = random.normal(50, 1, len(cells))
    for term in ([variety], [site], [variety, site], [site, year]):
        y += effects(random, 1.5, *term)
    return {"variety": numbered("V", variety), "site": numbered("S", site), "year": numbered("Y", year)}, y


def scattered(random: Generator) -> Iterator[Chunk]:
    """Each plot falls at random in one of 30% of the cells."""
    allowed = random.choice(80_000, 24_000, replace=False)
    yield three_way(random, random.choice(allowed, 13_000), (500, 20, 8))


def constrained(random: Generator) -> Iterator[Chunk]:
    """Half the cells are filled. The first two rows are the first two varieties, at one site and year."""
    others = random.choice(np.arange(61, 6_000), 2_998, replace=False)
    cells = np.concatenate([[0, 60], others, random.choice(others, 3_000)])
    yield three_way(random, cells, (100, 10, 6))


def factorial(random: Generator) -> Iterator[Chunk]:
    """Nine factors of two levels, with one to three rows in each cell."""
    cells = np.repeat(np.arange(512), random.integers(1, 4, 512))
    factors = {name: numbered(name.lower(), cells >> at & 1) for at, name in enumerate("ABCDEFGHI")}
    yield factors, random.normal(50, 1, len(cells)) + effects(random, 1, cells)


LAYOUTS: dict[str, Callable[[Generator], Iterator[Chunk]]] = {
    "small": small,
    "tenth": partial(tall, 1_000_000),
    "tall": partial(tall, 10_000_000),
    "huge": partial(tall, 100_000_000),
    "trial": trial,
    "crossed": crossed,
    "chain": chain,
    "three-factor": three_factor,
    "crossed-numbers": crossed_numbers,
    "scattered": scattered,
    "constrained": constrained,
    "factorial": factorial,
    "series": series,
    "items": items,
    "few-visits": partial(visits, 10_000),
    "visits": partial(visits, 100_000),
}


def encode(chunk: Chunk) -> bytes:
    """Rows of CSV. Looking each field up as padded bytes is far quicker than formatting it."""
    factors, y = chunk
    thousandths = np.rint(y * 1000).astype(np.int64)
    least = int(thousandths.min())
    numbers = [f"{value / 1000:.3f}\n" for value in range(least, int(thousandths.max()) + 1)]
    columns = [([f"{label}," for label in labels], codes) for labels, codes in factors.values()]
    columns.append((numbers, thousandths - least))
    fields = [np.array(texts, dtype=np.bytes_)[codes] for texts, codes in columns]
    padded = np.hstack([field.view(np.uint8).reshape(len(y), -1) for field in fields])
    return np.extract(padded != 0, padded).tobytes()


def write(layout: str, path: Path) -> None:
    with path.open("wb") as file:
        for index, chunk in enumerate(LAYOUTS[layout](np.random.default_rng(SEED))):
            if index == 0:
                file.write(f"{','.join(chunk[0])},y\n".encode())
            file.write(encode(chunk))


if __name__ == "__main__":
    write(sys.argv[1], Path(sys.argv[2]))
