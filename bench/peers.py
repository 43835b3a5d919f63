#!/usr/bin/env python3
"""Time `cuvee verify` beside Boogie, Why3, and Z3 alone on Cuvée's translation, all on one Z3.

Prints a Markdown table. Needs `cargo build --release` and Debian's `boogie` and `why3`.
The exit status is 1 if a row misses a target.
"""

import argparse
import math
import os
import platform
import re
import shlex
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

from families import FAMILIES

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "performance.md"
SECTION = re.compile(r"(?<=<!-- peers -->\n).*?(?=<!-- /peers -->)", re.DOTALL)
ROWS = [("loops", 1), ("loops", 200), ("branches", 100), ("sharing", 1000), ("asserts", 2000)]
# A command is repeated until it has had this many runs or seconds.
MOST_RUNS, ENOUGH_SECONDS = 21, 3.0
LEAST_SPEEDUP = 5.0
FLOOR_FACTOR, FLOOR_MARGIN = 1.5, 0.020

WHY3_CONFIGURATION = """[main]
magic = 14
memlimit = 4000
running_provers_max = {cores}

[prover]
name = "Z3"
version = "bench"
driver = "z3_471"
command = "{z3} -smt2 -T:%t sat.random_seed=42 nlsat.randomize=false smt.random_seed=42 -st %f"
"""


@dataclass(frozen=True)
class Tool:
    command: list[str]
    # What the output holds, so many times, if every goal was proved.
    proved: str
    times: int = 1


@dataclass(frozen=True)
class Setting:
    cuvee: Path
    z3: Path
    limit: float
    folder: Path


def run_once(tool: Tool, setting: Setting) -> float:
    """Seconds of wall time; infinite if the tool reaches the limit."""
    started = time.perf_counter()
    with subprocess.Popen(
        tool.command,
        env=os.environ | {"CUVEE_Z3": str(setting.z3)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    ) as process:
        # A `timeout` argument would poll for the exit, and so round the time up.
        watchdog = threading.Timer(setting.limit, os.killpg, [process.pid, signal.SIGKILL])
        watchdog.start()
        output = process.communicate()[0]
        seconds = time.perf_counter() - started
        watchdog.cancel()
    if seconds >= setting.limit:
        return math.inf
    if output.count(tool.proved) != tool.times:
        sys.exit(f"{shlex.join(tool.command)} did not prove every goal:\n{output[-2000:]}")
    return seconds


def median_time(tool: Tool, setting: Setting) -> float:
    times = [run_once(tool, setting)]
    while len(times) < MOST_RUNS and sum(times) < ENOUGH_SECONDS:
        times.append(run_once(tool, setting))
    return statistics.median(times)


def tools(family: str, size: int, setting: Setting) -> list[Tool]:
    """Writes the program in each language, and gives Cuvée, Z3, Boogie and Why3 on it."""
    program, goals = FAMILIES[family](size), size if family == "loops" else 1
    stem, why3_configuration = setting.folder / "program", setting.folder / "why3.conf"
    for language, text in vars(program).items():
        stem.with_suffix(f".{language}").write_text(text)
    subprocess.run([setting.cuvee, f"{stem}.smt2", "-o", f"{stem}.plain.smt2"], check=True)
    why3_configuration.write_text(WHY3_CONFIGURATION.format(z3=setting.z3, cores=os.cpu_count()))
    why3 = ["why3", "-C", str(why3_configuration), "prove", "-P", "Z3", "-t", "3600"]
    return [
        Tool([str(setting.cuvee), "verify", f"{stem}.smt2"], f": {goals} verified\n"),
        Tool([str(setting.z3), f"{stem}.plain.smt2"], "unsat\n", goals),
        Tool(["boogie", f"/z3exe:{setting.z3}", f"{stem}.bpl"], f" {goals} verified, 0 errors\n"),
        Tool([*why3, f"{stem}.mlw"], "result is: Valid", goals),
    ]


def row(family: str, size: int, setting: Setting) -> tuple[str, bool]:
    """A line of the table, and whether it meets both targets."""
    cuvee, floor, *peers = [median_time(tool, setting) for tool in tools(family, size, setting)]
    allowed = FLOOR_FACTOR * floor + FLOOR_MARGIN
    speedup = min(*peers, setting.limit) / cuvee

    def seconds(value: float) -> str:
        digits = 3 if value < 1 else 1
        return f"over {setting.limit:g} s" if math.isinf(value) else f"{value:.{digits}f} s"

    ratio = f"{'over ' if math.isinf(min(peers)) else ''}{speedup:.1f}"
    cells = [f"{family} {size}", *map(seconds, [cuvee, floor, allowed, *peers]), ratio]
    return f"| {' | '.join(cells)} |", speedup >= LEAST_SPEEDUP and cuvee <= allowed


def version(*command: str | Path) -> str:
    output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    found = re.search(r"\d+\.\d+\.\d+", output)
    return found[0] if found else "of unknown version"


def machine(setting: Setting) -> str:
    details = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", details.read_text() if details.exists() else "")
    return (
        f"Measured on {os.cpu_count()} cores ({found[1] if found else platform.machine()}), with "
        f"Z3 {version(setting.z3, '--version')}, Boogie {version('boogie', '/version')} and "
        f"Why3 {version('why3', '--version')}."
    )


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", help="only the rows of these families")
    parser.add_argument("--cuvee", type=Path, default=ROOT / "target" / "release" / "cuvee")
    parser.add_argument("--z3", default=os.environ.get("CUVEE_Z3"), help="default: the pinned one")
    parser.add_argument("--limit", type=float, default=20, help="seconds for one run")
    parser.add_argument("--write", action="store_true", help=f"put the table into {PAGE.name}")
    arguments = parser.parse_args()
    for needed in filter(None, [arguments.cuvee, arguments.z3, "boogie", "why3"]):
        if not shutil.which(needed):
            parser.error(f"{needed} was not found")
    for family in set(arguments.families) - set(FAMILIES):
        parser.error(f"{family} is not one of {', '.join(FAMILIES)}")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    z3 = arguments.z3 or subprocess.check_output([arguments.cuvee, "setup"], text=True).strip()
    lines = [
        "| program | `cuvee verify` | Z3 alone | allowed | Boogie | Why3 | times faster |",
        "|---|--:|--:|--:|--:|--:|--:|",
    ]
    print(*lines, sep="\n")
    missed = []
    with tempfile.TemporaryDirectory() as folder:
        z3_path = Path(shutil.which(z3) or z3).absolute()
        setting = Setting(arguments.cuvee.absolute(), z3_path, arguments.limit, Path(folder))
        for family, size in ROWS:
            if not arguments.families or family in arguments.families:
                line, is_met = row(family, size, setting)
                print(line, flush=True)
                lines.append(line)
                missed += [] if is_met else [f"{family} {size}"]
    verdict = f"A target is missed on {', '.join(missed)}." if missed else "Every row meets both targets."
    lines += ["", machine(setting), verdict]
    print(*lines[-3:], sep="\n")
    if arguments.write:
        PAGE.write_text(SECTION.sub(lambda _: "\n".join(lines) + "\n", PAGE.read_text()))
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
