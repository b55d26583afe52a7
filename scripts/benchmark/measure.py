"""Running one workload through anv and its peers."""

import hashlib
import statistics
from dataclasses import dataclass
from pathlib import Path

import answers
from install import Installer, notice
from process import HERE, Command, RunError, run, succeeds
from workloads import Clock, Peer, Workload

# A process is not run again once its runs have taken this many seconds.
PATIENCE = 10.0

# A quick process is run for at least this many seconds, since a few runs of it would be mostly noise.
STEADY = 1.0


@dataclass(frozen=True)
class PeerResult:
    version: str
    seconds: float | None
    agreement: answers.Agreement


@dataclass(frozen=True)
class Result:
    text_seconds: float
    json_seconds: float
    megabytes: float | None
    peers: dict[Peer, PeerResult | RunError | None]
    """None for a peer that could not be installed."""

    @property
    def seconds(self) -> float:
        """Ratios take the slower of our two formats."""
        return max(self.text_seconds, self.json_seconds)

    def is_sound(self) -> bool:
        ran = (outcome for outcome in self.peers.values() if outcome is not None)
        return all(isinstance(outcome, PeerResult) and outcome.agreement.holds for outcome in ran)


@dataclass(frozen=True)
class Bench:
    anv: Path
    installer: Installer
    folder: Path
    runs: int
    with_peers: bool

    def measure(self, work: Workload) -> Result:
        data = self._simulate(work.layout)
        script = self.folder / f"{work.name}.anv"
        script.write_text(work.script())
        as_text: Command = [self.anv, "run", script]
        as_json: Command = [*as_text, "--format", "json"]
        # This first run also brings the data into the page cache.
        megabytes = self._peak_megabytes(as_json)
        document, json_seconds = self._median(as_json)
        _, text_seconds = self._median(as_text)
        ours = answers.from_anv(document)
        peers = {peer: self._try_peer(peer, data, ours) for peer in work.peers if self.with_peers}
        return Result(text_seconds, json_seconds, megabytes, peers)

    def _simulate(self, layout: str) -> Path:
        """The data file, made afresh unless this very simulator has finished it before."""
        data, stamp = self.folder / f"{layout}.csv", self.folder / f"{layout}.stamp"
        simulator = HERE / "simulate.py"
        digest = hashlib.sha256(simulator.read_bytes()).hexdigest()
        if not (data.exists() and stamp.exists() and stamp.read_text() == digest):
            stamp.unlink(missing_ok=True)
            run([self.installer.python, simulator, layout, data])
            stamp.write_text(digest)
        return data

    def _peak_megabytes(self, command: Command) -> float | None:
        # A child of ours inherits Python's peak memory, which may be above its own.
        record = self.folder / "memory.txt"
        gnu_time: Command = ["time", "--format=%M", f"--output={record}"]
        if not succeeds([*gnu_time, "true"]):
            notice("peak memory needs GNU time, which is Debian's package `time`")
            run(command)
            return None
        run([*gnu_time, *command])
        return int(record.read_text()) * 1024 / 1e6

    def _median(self, command: Command) -> tuple[str, float]:
        output, first = run(command)
        times = [first]
        while sum(times) < (PATIENCE if len(times) < self.runs else STEADY):
            times.append(run(command)[1])
        return output, statistics.median(times)

    def _try_peer(self, peer: Peer, data: Path, ours: answers.Answers) -> PeerResult | RunError | None:
        if not self.installer.provides(peer):
            return None
        start: Command = [self.installer.python, "-B", "-m", f"peers.{peer.program}"]
        if peer.is_r:
            start = ["Rscript", f"peers/{peer.program}"]
        command = [*start, data, str(self.runs), *peer.arguments]
        try:
            output, seconds = (
                self._median(command) if peer.clock is Clock.PROCESS else (run(command)[0], None)
            )
        except RunError as error:
            return error
        fields = dict(line.split("\t") for line in output.splitlines() if "\t" in line)
        if peer.clock is Clock.WARM:
            seconds = float(fields.pop("seconds"))
        version = fields.pop("version")
        theirs = {name: float(value.replace("NA", "nan")) for name, value in fields.items()}
        return PeerResult(version, seconds, answers.compare(ours, theirs))
