"""Building anv, and installing each peer when it is first needed."""

import json
import os
import shutil
import sys
from pathlib import Path

from process import HERE, RunError, run, succeeds
from workloads import Peer

CHECKOUT = HERE.parent.parent


def default_environment() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "anv-benchmark"


def build_anv() -> Path:
    notice("building anv")
    output, _ = run(["cargo", "build", "--release", "--locked", "--bin", "anv", "--message-format=json"])
    messages = map(json.loads, output.splitlines())
    return next(Path(message["executable"]) for message in messages if message.get("executable"))


def notice(text: str) -> None:
    print(f"  ({text})", file=sys.stderr, flush=True)


class Installer:
    """Python's packages go in a virtual environment; R's come from Debian, if we are root."""

    def __init__(self, environment: Path) -> None:
        self.python = environment / "bin" / "python"
        self._available: dict[tuple[str, ...], bool] = {}
        if not self.python.exists():
            run([sys.executable, "-m", "venv", environment])
        if not self._python_has(("numpy",)):
            raise RunError("cannot install numpy, which simulates the data")

    def provides(self, peer: Peer) -> bool:
        if peer.packages not in self._available:
            has = self._r_has if peer.is_r else self._python_has
            self._available[peer.packages] = has(peer.packages)
        return self._available[peer.packages]

    def _python_has(self, packages: tuple[str, ...]) -> bool:
        if succeeds([self.python, "-c", f"import {', '.join(packages)}"]):
            return True
        notice(f"installing {', '.join(packages)} from PyPI")
        return succeeds([self.python, "-m", "pip", "install", *packages])

    def _r_has(self, packages: tuple[str, ...]) -> bool:
        load = ["Rscript", "-e", "; ".join(f"library({package})" for package in packages)]
        if succeeds(load):
            return True
        install = ["apt-get", "install", "-y", "--no-install-recommends"]
        install += [f"r-cran-{package.lower()}" for package in packages]
        if os.geteuid() != 0 or not shutil.which("apt-get"):
            notice(f"for this peer on Debian, run: sudo {' '.join(install)}")
            return False
        notice(f"installing R with {', '.join(packages)} from Debian")
        unattended = ["env", "DEBIAN_FRONTEND=noninteractive", *install]
        return succeeds(["apt-get", "update"]) and succeeds(unattended) and succeeds(load)
