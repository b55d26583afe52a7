"""Running one workload through anv and its peers."""

import hashlib
import statistics
from dataclasses import dataclass, field
from pathlib import Path

import answers
from install import Installer, notice
from peers import PATIENCE
from process import HERE, Command, RunError, run, succeeds
from workloads import INSTEVAL, POLARS, Clock, Peer, Workload

# A turn repeats a quick process for this many seconds, since one run of it would be mostly noise.
TURN = 0.2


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


@dataclass
class Timer:
    """The runs of one command. Programs take turns, so that a busy spell slows them alike."""

    command: Command
    output: str = ""
    times: list[float] = field(default_factory=list)
    error: RunError | None = None

    def take_turn(self) -> None:
        spent = 0.0
        while spent < TURN and sum(self.times) < PATIENCE and self.error is None:
            try:
                self.output, seconds = run(self.command)
            except RunError as error:
                self.error = error
                return
            self.times.append(seconds)
            spent += seconds

    def median(self) -> float:
        if self.error:
            raise self.error
        return statistics.median(self.times)


@dataclass(frozen=True)
class Bench:
    anv: Path
    installer: Installer
    folder: Path
    runs: int
    with_peers: bool

    def measure(self, work: Workload) -> Result:
        data = self._data(work)
        script = self.folder / f"{work.name}.anv"
        script.write_text(work.script(data.name))
        as_text: Command = [self.anv, "run", script]
        as_json: Command = [*as_text, "--format", "json"]
        # This first run also brings the data into the page cache.
        megabytes = self._peak_megabytes(as_json)
        peers = work.peers if self.with_peers else ()
        timers = {peer: Timer(self._command(peer, data)) for peer in peers if self.installer.provides(peer)}
        text, document = Timer(as_text), Timer(as_json)
        # A warm peer repeats its work within one process, so it gets one turn, among the others'.
        for turn in range(self.runs):
            due = (timers[peer] for peer in timers if peer.clock is Clock.PROCESS or turn == self.runs // 2)
            for timer in (text, document, *due):
                timer.take_turn()
        seconds = text.median(), document.median()
        ours = answers.from_anv(document.output)
        if work.for_check and peers:
            longer = self.folder / f"{work.name}-check.anv"
            longer.write_text(f"{script.read_text()}{work.for_check}\n")
            ours |= answers.from_anv(run([self.anv, "run", longer, "--format", "json"])[0])
        outcomes = {peer: judge(peer, timers[peer], ours) if peer in timers else None for peer in peers}
        return Result(*seconds, megabytes, outcomes)

    def _data(self, work: Workload) -> Path:
        if work.layout == INSTEVAL:
            data = self.folder / f"{INSTEVAL}.csv"
            if not self.installer.provides(work.peers[0]):
                raise RunError("its data come with lme4, which could not be installed")
            run(["Rscript", "-e", "write.csv(lme4::InstEval, commandArgs(TRUE), row.names = FALSE)", data])
            return data

        data = self._simulate(work.layout)
        if not work.is_parquet:
            return data
        if not self.installer.provides(POLARS):
            raise RunError("its data are written by polars, which could not be installed")
        run([self.installer.python, "-B", "-m", "peers.to_parquet", data, data.with_suffix(".parquet")])
        return data.with_suffix(".parquet")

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

    def _command(self, peer: Peer, data: Path) -> Command:
        start: Command = [self.installer.python, "-B", "-m", f"peers.{peer.program}"]
        if peer.is_r:
            start = ["Rscript", f"peers/{peer.program}"]
        return [*start, data, str(self.runs), *peer.arguments]


def judge(peer: Peer, timer: Timer, ours: answers.Answers) -> PeerResult | RunError:
    if timer.error:
        return timer.error
    fields = dict(line.split("\t") for line in timer.output.splitlines() if "\t" in line)
    seconds = timer.median() if peer.clock is Clock.PROCESS else None
    if peer.clock in (Clock.WARM, Clock.ONCE):
        seconds = float(fields.pop("seconds"))
    version = fields.pop("version")
    theirs = {name: float(value.replace("NA", "nan")) for name, value in fields.items()}
    return PeerResult(version, seconds, answers.compare(ours, theirs, peer.tolerance))
