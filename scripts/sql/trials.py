"""Simulated data, and the scripts that make the round trip on it."""

import csv
import random
from dataclasses import dataclass
from pathlib import Path

import duckdb

from engines import FileFormat

ODD_LABELS = ["it's", 'a "b", c', "back\\slash", "${env:HOME}", "'); DROP TABLE t; --", "Zürich", "`x`"]
ODD_HEADING = 'Yield "dry" (t/ha) `\'; --'


@dataclass(frozen=True)
class Trial:
    name: str
    declarations: str
    data: str
    """What follows `data` when the rows are read."""
    commands: str = "anova"
    file_format: FileFormat = "csv"
    """How the cells are saved."""
    partition: str | None = None
    tolerance: float = 1e-9
    stops_with: str | None = None
    """Words in the error, if both anv and the query must refuse the rows."""


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


TRIALS = [
    Trial("two factors, with missing values", "factor site, diet\nresponse gain", '"rows.csv"'),
    Trial("no factor", "response gain\ncovariate age", '"rows.csv" missing -999, "n.d."'),
    Trial(
        "covariates, formulas, `missing` and `where`",
        "factor site, diet\ncovariate age, square = (age - 40)^2\nresponse y = log(max(gain, 9) + 1) / 2",
        '"rows.csv" missing -999, "n.d." where (dose >= 0.5 or site = north) and day < "2020-03-08"',
        "anova\nmeans diet",
        file_format="parquet",
    ),
    Trial(
        "a formula that only the chosen rows allow",
        "factor diet: low, mid, HIGH\nresponse change = sqrt(change)\nfactor dose",
        '"rows.csv" where change > 0 and diet > low and dose in {0.50, 2}',
    ),
    Trial(
        "several responses, saved in partitions",
        "factor site, diet\nresponse gain, change, p = logit(share)",
        '"rows.csv"',
        partition="site",
    ),
    Trial(
        "weights",
        "factor diet\ncovariate change\nresponse gain\nweight w = plots / share^0.5",
        '"rows.csv"',
        "anova\nmeans diet",
    ),
    # A mean of 1e9 is saved to within 6e-8, and the means differ by about 1.
    Trial("a mean 10 million times the spread", "factor site\nresponse far", '"rows.csv"', tolerance=1e-6),
    Trial(
        "names and labels that look like code",
        f"factor N = odd\nresponse y = {quoted(ODD_HEADING)}",
        f'"rows.csv" where not odd in {{{quoted(ODD_LABELS[3])}, {quoted(ODD_LABELS[4])}}} or site = south',
        "anova\nmeans N",
    ),
    Trial("semicolons and decimal commas", "factor dose\nresponse gain", '"commas.csv"', "anova\nmeans dose"),
    Trial(
        "partitions of Parquet, read and saved",
        "factor site, rate, treated\nresponse gain",
        '"parts" where day != "2020-03-02"',
        "anova\nmeans site*rate*treated",
        file_format="parquet",
        partition="site",
    ),
    Trial("a pattern of partitions", "factor site, day\nresponse change", '"parts/site=*/*.parquet"'),
    Trial("a table in the script", "factor g", "{\n a: 1 2 4\n b: 3 NA 8\n c: 5\n}"),
    Trial("a word among numbers", "factor site\nresponse age", '"rows.csv"', stops_with="n.d."),
    Trial("a logarithm of less than 0", "response y = log(change)", '"rows.csv"', stops_with="above 0"),
    Trial("a negative weight", "response gain\nweight change", '"rows.csv"', stops_with="negative"),
]


def simulated_row(draw: random.Random) -> dict[str, str]:
    diet = draw.randrange(3)
    gain = f"{draw.gauss(10 + diet / 4, 2):.2f}"
    return {
        "site": draw.choices(["north", " north", "south", "east", "NA"], [10, 1, 10, 10, 1])[0],
        "diet": ["low", "mid", "high"][diet],
        "dose": draw.choice(["0", "0.5", "1", "2", "2.0"]),
        "day": f"2020-03-{draw.randint(1, 9):02}",
        "odd": draw.choice(ODD_LABELS),
        "age": draw.choices([str(draw.randint(20, 60)), "-999.0", "n.d."], [50, 1, 1])[0],
        "gain": draw.choices([gain, "", "NA"], [50, 1, 1])[0],
        "change": f"{draw.gauss(float(gain) / 5, 2):.3f}",
        "share": f"{draw.uniform(0.05, 0.95):.4f}",
        "plots": str(draw.randint(0, 6)),
        # In eighths, which a double holds exactly.
        "far": str(10**9 + draw.randint(-1400, 1400) / 8),
        ODD_HEADING: f"{draw.gauss(6, 1):.1f}",
    }


def write_data(folder: Path, count: int) -> None:
    draw = random.Random(1)
    rows = [simulated_row(draw) for _ in range(count)]
    with (folder / "rows.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)

    lines = [f"{row['dose']};{row['gain']}\n".replace(".", ",") for row in rows]
    (folder / "commas.csv").write_text("dose;gain\n" + "".join(lines))

    typed = duckdb.read_csv(str(folder / "rows.csv"), all_varchar=True, na_values="NA").select(
        "trim(site) AS site, day::DATE AS day, dose::DOUBLE / 10000 AS rate, diet = 'low' AS treated, "
        "nullif(gain, '')::FLOAT AS gain, change::DECIMAL(9, 3) AS change"
    )
    typed.write_parquet(str(folder / "parts"), partition_by=["site"])
