"""Runs the chosen rows and prints one table, in Markdown."""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import llvmlite.binding as llvm

import benchmarks.rows  # noqa: F401 (registers the rows)
from benchmarks.environment import MissingPeerError
from benchmarks.measure import ROWS, Bench, Comparison, Timing

HEADINGS = ["Work", "Peer", "Its time", "modelc", "Ratio", "Target", "Met", "Check"]
LEGEND = (
    "Times are medians, ± half the range over the repeats. "
    "A ratio is peer / modelc for a target ≥ or none, and modelc / peer for a target ≤."
)


def show_time(timing: Timing) -> str:
    if timing.memory:
        return f"{show_number(timing.median / 1e6)} MB"
    units = [("s", 1.0), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)]
    unit, size = next((each for each in units if timing.median >= each[1]), units[-1])
    spread = (max(timing.seconds) - min(timing.seconds)) / 2 / timing.median
    tail = f"± {spread:.0%}" if len(timing.seconds) > 1 else "(once)"
    return f"{show_number(timing.median / size)} {unit} {tail}"


def show_number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def cells(line: Comparison) -> list[str]:
    target = met = "–"
    if line.target is not None:
        target = f"{'≤' if line.ceiling else '≥'} {show_number(line.target)} ×"
        met = "yes"
    return [
        line.work,
        line.peer.label,
        show_time(line.peer),
        show_time(line.ours),
        f"{show_number(line.ratio)} ×",
        target,
        met if line.met else "NO",
        line.agreement.evidence,
    ]


def table(lines: list[list[str]]) -> str:
    lines = [line + [""] * (len(HEADINGS) - len(line)) for line in [HEADINGS, *lines]]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


def run(names: list[str], bench: Bench) -> bool:
    """False if a row failed or its sides disagree. A slow row or a missing peer is only shown."""
    lines, notes, sound = [], [LEGEND], True
    for name in names:
        print(f"Timing {name}", file=sys.stderr)
        try:
            for line in ROWS[name](bench):
                lines.append(cells(line))
                notes.append(line.note)
                sound &= line.agreement.holds
        except MissingPeerError as error:
            lines.append([name, "missing"])
            notes.append(f"Missing {error}")
        except Exception as error:  # one row's failure must not lose minutes of the others' work
            details = error.stderr if isinstance(error, subprocess.CalledProcessError) else ""
            lines.append([name, "FAILED"])
            notes.append(f"{name} failed: {error!r}\n{details}".strip())
            sound = False
    machine = f"{llvm.get_host_cpu_name()}, {os.cpu_count()} cores, {platform.system()}"
    print(f"{machine}, Python {platform.python_version()}, numba {version('numba')}\n")
    print(table(lines), end="\n\n")
    print(*filter(None, dict.fromkeys(notes)), sep="\n")
    return sound


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"of {', '.join(ROWS)}; all by default")
    parser.add_argument("--quick", action="store_true", help="time less work, and scale")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.rows if name not in ROWS]:
        parser.error(f"no row is called {unknown[0]}; the rows are {', '.join(ROWS)}")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MODELC_CACHE"] = str(Path(folder, "cache"))
        return 0 if run(arguments.rows or [*ROWS], Bench(arguments.quick, Path(folder))) else 1


if __name__ == "__main__":
    sys.exit(main())
