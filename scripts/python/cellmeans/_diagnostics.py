"""anv's errors and warnings, as Python's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cellmeans._results import Results


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning. `text` is all of it, as `anv` prints it."""

    severity: str
    code: str
    message: str
    help: tuple[str, ...]
    file: str | None
    line: int | None
    text: str

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> "Diagnostic":
        return cls(
            severity=fields["severity"],
            code=fields["code"],
            message=fields["message"],
            help=tuple(fields["help"]),
            file=fields["file"],
            line=fields["line"],
            text=fields["text"].rstrip(),
        )

    def __str__(self) -> str:
        return self.text


class AnvError(Exception):
    """A script had errors. `results` has those of the commands that worked."""

    def __init__(self, diagnostics: Sequence[Diagnostic], results: Results) -> None:
        # Passing both on lets the exception be pickled, as a pool of processes does.
        super().__init__(diagnostics, results)
        self.diagnostics = tuple(diagnostics)
        self.results = results

    @property
    def code(self) -> str:
        """The first error's code, such as `not-estimable`."""
        return self.diagnostics[0].code

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


class ExpectError(AnvError):
    """An `expect` did not hold, and nothing else went wrong."""


class AnvWarning(UserWarning):
    """A warning from a script."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.diagnostic = diagnostic
        self.code = diagnostic.code
