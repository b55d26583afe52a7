"""Printing the measurements, and holding them to the goals."""

import os
import platform
from collections.abc import Iterator
from pathlib import Path

from answers import TOLERANCE
from measure import PeerResult, Result
from peers import PATIENCE
from process import RunError
from workloads import MEGABYTE_GOALS, RATIO_GOALS, SECONDS_GOALS, SPEED_GOALS, Peer

# The workload, what was found, the goal, and whether it was met if that is known.
Verdict = tuple[str, str, str, bool | None]


def print_method(runs: int) -> None:
    print(f"{processor()}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}.")
    print("All data are simulated, but for lme4's InstEval.")
    print(f"Wall times are medians over {runs} turns, or fewer for a program that has used {PATIENCE:.0f} s.")
    print("A ratio is the peer's time over anv's whole process, in the slower of its two formats.")
    print(
        f"Answers must agree to a relative {TOLERANCE:.0e}, and df exactly, unless a peer's line says less."
    )


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def print_result(result: Result) -> None:
    memory = "" if result.megabytes is None else f"{'':12}peak {result.megabytes:.1f} MB"
    print(f"  {'anv, text':24}{result.text_seconds:9.4f} s")
    print(f"  {'anv, JSON':24}{result.json_seconds:9.4f} s{memory}")
    for peer, outcome in result.peers.items():
        print(f"  {peer.name:24}{describe(peer, outcome, result.seconds)}", flush=True)


def describe(peer: Peer, outcome: PeerResult | RunError | None, our_seconds: float) -> str:
    if outcome is None:
        return "skipped: it could not be installed"
    if isinstance(outcome, RunError):
        return f"FAILED: {outcome}"
    seconds, agreement = outcome.seconds, outcome.agreement
    timing = "" if seconds is None else f"{seconds:9.4f} s {seconds / our_seconds:7.2f} x"
    check = f"agrees to {agreement.worst:.0e}, {agreement.count} compared"
    if peer.tolerance != TOLERANCE:
        check += f", {peer.tolerance:.0e} allowed"
    if not agreement.holds:
        check = f"DISAGREES: {agreement.detail}"
    return f"{timing:21}  {check} ({outcome.version}; {peer.clock.value})"


def print_goals(results: dict[str, Result]) -> None:
    verdicts = [*speed_verdicts(results), *absolute_verdicts(results), *ratio_verdicts(results)]
    if verdicts:
        print("\nGoals")
    for name, found, goal, met in verdicts:
        word = "unknown" if met is None else "met" if met else "MISSED"
        print(f"  {name:21}{word:9}{found:19}goal: {goal}")


def speed_verdicts(results: dict[str, Result]) -> Iterator[Verdict]:
    peer_seconds = {
        (name, peer.name): outcome.seconds
        for name, result in results.items()
        for peer, outcome in result.peers.items()
        if isinstance(outcome, PeerResult) and outcome.agreement.holds
    }
    for goal in (goal for goal in SPEED_GOALS if goal.workload in results):
        where = "" if goal.peer_workload == goal.workload else f" on `{goal.peer_workload}`"
        wanted = f"{goal.times} x as fast as {goal.peer}{where}"
        ours, theirs = results[goal.workload], peer_seconds.get((goal.peer_workload, goal.peer))
        if theirs is None or not ours.is_sound():
            yield goal.workload, "", wanted, None
        else:
            ratio = theirs / ours.seconds
            yield goal.workload, f"{ratio:.2f} x", wanted, ratio >= goal.times


def absolute_verdicts(results: dict[str, Result]) -> Iterator[Verdict]:
    for name, most in SECONDS_GOALS.items():
        if name in results:
            yield name, f"{results[name].seconds:.2f} s", f"under {most} s", results[name].seconds < most
    for name, most in MEGABYTE_GOALS.items():
        if name in results and (used := results[name].megabytes) is not None:
            yield name, f"{used:.1f} MB", f"at most {most} MB", used <= most


def ratio_verdicts(results: dict[str, Result]) -> Iterator[Verdict]:
    for goal in (goal for goal in RATIO_GOALS if {goal.workload, goal.other} <= results.keys()):
        ours, other = results[goal.workload], results[goal.other]
        ratios = {"time": ours.seconds / other.seconds}
        if goal.of_memory_too and ours.megabytes and other.megabytes:
            ratios["memory"] = ours.megabytes / other.megabytes
        for what, ratio in ratios.items():
            wanted = f"at most {goal.times} x the {what} of `{goal.other}`"
            yield goal.workload, f"{ratio:.1f} x the {what}", wanted, ratio <= goal.times
