"""Results, as read from anv's JSON."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

# The notebook's own style does the rest.
_STYLE = """<style>
.anv h2 { font-size: 1.1em; }
.anv h3 { font-size: 1em; }
.anv table { margin-left: 0; table-layout: auto; }
.anv td, .anv th { text-align: right; }
.anv .words { text-align: left; }
.anv .equations { display: flex; gap: 1em; }
.anv .equations p { margin: 0; }
.anv svg { max-width: 100%; height: auto; }
</style>"""


def _flattened(fields: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in fields.items():
        if isinstance(value, dict):
            flat |= _flattened(value, f"{prefix}{name}.")
        else:
            flat[prefix + name] = value
    return flat


def _row(fields: Mapping[str, Any]) -> dict[str, Any]:
    """A row with a column for each factor, unless a field has that name."""
    levels = fields.get("levels") or {}
    rest = _flattened({name: value for name, value in fields.items() if name != "levels"})
    named = {f"levels.{name}" if name in rest else name: label for name, label in levels.items()}
    return named | rest


@dataclass(frozen=True, repr=False)
class Result:
    """What one command gave. Index it for any field of the JSON: `result["residual"]["df"]`."""

    fields: Mapping[str, Any]

    @property
    def kind(self) -> str:
        """As in the JSON: `anova`, `test`, `means` and so on."""
        return str(self.fields["kind"])

    def __getitem__(self, field: str) -> Any:  # noqa: ANN401 (the fields are of many types)
        return self.fields[field]

    def columns(self, field: str = "rows") -> dict[str, list[Any]]:
        """The rows, or another list such as `groups`, by column. What is undefined is None."""
        if not isinstance(self.fields.get(field), list):
            raise KeyError(f"this {self.kind} has no {field}; see its `fields`")

        if self.kind == "matrix" and field == "rows":
            names = ["row", *self.fields["columns"]]
            pairs = zip(self.fields["row_labels"], self.fields["rows"], strict=True)
            rows = [dict(zip(names, [label, *row], strict=True)) for label, row in pairs]
        else:
            rows = [_row(row) for row in self.fields[field]]

        headings = dict.fromkeys(name for row in rows for name in row)
        return {name: [row.get(name) for row in rows] for name in headings}

    def to_pandas(self, field: str = "rows") -> "pd.DataFrame":
        """The rows as a pandas frame."""
        import pandas as pd

        return pd.DataFrame(self.columns(field))

    def to_polars(self, field: str = "rows") -> "pl.DataFrame":
        """The rows as a polars frame."""
        import polars as pl

        return pl.DataFrame(self.columns(field), strict=False)

    def __repr__(self) -> str:
        return str(self.fields["text"]).rstrip() or f"<{self.kind}>"

    def _repr_html_(self) -> str:
        return Results([self])._repr_html_()


@dataclass(frozen=True, repr=False)
class Results:
    """A script's results in order. Index it by place, or by a test's name or a result's kind."""

    results: Sequence[Result]

    def __len__(self) -> int:
        return len(self.results)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __getitem__(self, key: int | str) -> Result:
        if not isinstance(key, str):
            return self.results[key]

        found = [result for result in self if result.fields.get("name") == key]
        found = found or [result for result in self if result.kind == key]
        if len(found) != 1:
            kinds = ", ".join(f"{place} {result.kind}" for place, result in enumerate(self))
            raise KeyError(f"{len(found)} results are called {key}; choose by place from: {kinds}")
        return found[0]

    def __repr__(self) -> str:
        return "\n\n".join(repr(result) for result in self if result["text"])

    def _repr_html_(self) -> str:
        body = "\n".join(result["html"] for result in self)
        # The classes keep Jupyter from reading labels with dollar signs as mathematics.
        return f'{_STYLE}<div class="anv tex2jax_ignore mathjax_ignore">{body}</div>'
