"""Running other programs."""

import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

HERE = Path(__file__).resolve().parent

Command = Sequence[str | Path]


class RunError(Exception):
    """A program could not be started, or ended badly."""


def run(command: Command) -> tuple[str, float]:
    """The standard output of a command, and its wall time in seconds."""
    start = time.perf_counter()
    try:
        done = subprocess.run(command, cwd=HERE, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    except OSError as error:
        raise RunError(f"cannot start {command[0]}: {error.strerror}") from error
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        last_lines = done.stderr.decode(errors="replace").splitlines()[-8:]
        fact = f"{' '.join(map(str, command))} ended with status {done.returncode}"
        raise RunError("\n    ".join([fact, *last_lines]))
    return done.stdout.decode(), seconds


def succeeds(command: Command) -> bool:
    try:
        run(command)
    except RunError:
        return False
    return True
