"""What a generated module does on its own: its `run` function and its command line."""

import argparse
import os
import sys
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from modelc.runtimes.base import inputs
from modelc.runtimes.base.narrow_text import make_output_readable
from modelc.runtimes.base.program import CertaintyError, Job, Note, Program, RunError, Settings
from modelc.runtimes.engine import driver, pace
from modelc.runtimes.engine.csv_writer import RowWriter


class ModelWarning(UserWarning):
    """A method approximates the spec, or the spec may not mean what its author meant."""


def run(
    program: Program, runs: int, seed: int | None, parameters: Mapping[str, Any]
) -> dict[str, NDArray[Any]]:
    """Columns as (runs, times) arrays, summaries as (runs,) and "time" as (times,), by name.

    With levels, columns are (runs, times, places), and each level's name gives its labels. `only`
    chooses places and `ignore` switches messages off, unless a parameter has that name.
    """
    count, values = _count(program, runs), dict(parameters)
    own = (*program.settable, *program.computed)
    only, ignore = (None if name in own else values.pop(name, None) for name in ("only", "ignore"))
    ignored = (*program.ignored, *inputs.ignored(ignore))
    job = _prepare(program, inputs.seed(seed), values, only)
    _warn(job.notes, ignored)
    rows = driver.collect(job, count, lanes=program.lanes, slow=_slow(program, job, ignored))
    _warn(job.run_notes(), ignored)
    return {
        "time": job.times.copy(),
        **{level: labels.copy() for level, labels in job.levels.items()},
        **dict(zip(program.summaries, rows.summaries.T, strict=True)),
        **driver.arrays(program.columns, job, rows),
    }


def _warn(notes: Sequence[Note], ignored: Sequence[str]) -> None:
    for note in notes:
        if note.severity != "note" and note.code not in ignored:
            warnings.warn(_line(note), ModelWarning, stacklevel=4)


def _print(notes: Sequence[Note], ignored: Sequence[str]) -> None:
    for note in notes:
        if note.code not in ignored:
            print(_line(note), file=sys.stderr)


def main(program: Program, arguments: Sequence[str] | None = None) -> None:
    """Write CSV to standard output."""
    make_output_readable()
    options = _parser(program).parse_args(arguments)
    try:
        runs, seed = _count(program, options.runs), inputs.seed(options.seed)
        ignored = (*program.ignored, *inputs.ignored(options.ignore))
        job = _prepare(program, seed, inputs.assignments(options.parameter), options.only)
        _print(job.notes, ignored)
        if options.seed is None and not program.deterministic:
            print(f"seed: {seed}", file=sys.stderr)
        writer = RowWriter(sys.stdout.buffer, program.columns, job.times, job.levels)
        slow = _slow(program, job, ignored)
        with closing(driver.batches(job, range(runs), lanes=program.lanes, slow=slow)) as batches:
            for batch in batches:
                writer.write(batch)
        sys.stdout.flush()
        _print(job.run_notes(), ignored)
    except RunError as error:
        print(_line(error.note), file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        drop_output()
        if isinstance(error, BrokenPipeError):
            sys.exit(141)
        print(f"error: cannot write the results: {error.strerror}", file=sys.stderr)
        sys.exit(2)


def _slow(program: Program, job: Job, ignored: Sequence[str]) -> pace.Slow | None:
    def tell(forecast: pace.Forecast) -> None:
        stepped = forecast.reached.stepped or program.paradigm == "ode:rk4"
        steps = stepped * job.spans["duration"] / job.spans["step"]
        pace.say(_line(pace.slow_note(forecast, steps)))

    return None if pace.CODE in ignored else tell


def drop_output() -> None:
    """Python flushes standard output as it exits, which would fail again with a traceback."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _parser(program: Program) -> argparse.ArgumentParser:
    about = f"Run {program.name} under {program.paradigm}, and write CSV to standard output."
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("-r", "--runs", default="1", metavar="N", help="how many runs (default 1)")
    parser.add_argument("--seed", metavar="S", help="by default, one is drawn and printed")
    parser.add_argument(
        "-p",
        "--parameter",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="one of: " + ", ".join(program.settable).replace("%", "%%"),
    )
    parser.add_argument("--only", action="append", metavar="PLACE", help="run just this place")
    parser.add_argument("--ignore", action="append", metavar="CODE", help="hide this warning")
    return parser


def _count(program: Program, runs: object) -> int:
    count = inputs.whole("the number of runs", runs)
    return 1 if program.deterministic else count


def settings(program: Program, seed: int, parameters: Mapping[str, Any]) -> Settings:
    numbers = {}
    for name, value in inputs.flatten(parameters).items():
        if not program.sets(name) and name not in program.computed:
            hint = inputs.suggest(name, program.settable, "parameters")
            raise RunError("E702", f"there is no parameter `{name}`", hint=hint)
        number = inputs.number(f"`{name}`", value)
        if number is None or not program.sets(name):
            raise RunError(
                "E705",
                f"setting `{name}` to `{value}` changes the generated code",
                hint=f'build the module again, with `-p "{name}={value}"`',
            )
        numbers[name] = number
    return Settings(numbers, seed)


def _prepare(program: Program, seed: int, parameters: Mapping[str, Any], only: object) -> Job:
    chosen = replace(settings(program, seed, parameters), only=inputs.places(only))
    try:
        return program.prepare(chosen)
    except CertaintyError as error:
        hint = "build the module again, and give these values with `-p`"
        raise RunError(error.note.code, error.note.message, error.note.site, hint) from None


def _line(note: Note) -> str:
    where = f"{note.site.file}:{note.site.line}:{note.site.column}: " if note.site else ""
    hint = f"\nhint: {note.hint}" if note.hint else ""
    return f"{where}{note.severity} {note.code}: {note.message}{hint}"
