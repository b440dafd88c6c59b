"""Spoils the library's specs and tables, and checks that each ends in a run or a diagnostic.

`python tests/mutants.py build 0 5000` tries those seeds, and prints a line of JSON for each. It
takes each mutant as far as it goes without compiling. With `run` for `build`, only tables and the
numbers of parameters change, which needs no new kernel, and each mutant is run. The names of
models may follow. A fault that says `HangError` may then be a sound run that is only long.
"""

import json
import random
import re
import shutil
import sys
import tempfile
import traceback
import warnings
from pathlib import Path

from capped import cap, guard

import modelc
from modelc.compiler.methods.registry import METHODS
from modelc.ensemble.files import open_spec
from modelc.ensemble.request import Request
from modelc.ensemble.simulation import Simulation
from modelc.runtimes.engine import driver

MODELS = Path(__file__).parents[1] / "models"
SPECS = sorted(MODELS.glob("*.yaml"))
INDIVIDUALS = 2_000_000  # modelc allows more, but they would not fit under the cap on memory

NUMBERS = """0 -1 1 2 0.5 -0.0 1e-320 1e-30 1e-9 1e4 1e6 1e9 4294967296 1e19 1e30 1e308 1e999 9^9^9
1/0 0/0 010 1_0 0x1F 1:10 .nan .inf 1e-400 ٣ ² 2024-02-30 1800-01-01 2199-12-31"""
WORDS = """x any next rest all N time step day hour month weekday season date pi distance other
time_in_state count random nodes file true null ~ NO lambda np β '' [] {} [a] {a:b} *a &a !!set
<< ? | > @ % ' " \\ # . __class__ 😀"""
# Each `@` becomes the value that was there, or some word of the spec.
FORMS = """-@; @^@; 1/@; @%@; @^1e9; @^-0.5; 2^@; @ * 1e300; @ * 1e-300; @ - @; @ weeks; @ per day;
not @; @ > @; @ == @; @ and @; @ if @ else @; @ if time > 3 else 0; log(@); exp(@); sqrt(-@);
tan(@); floor(@); abs(@); max(@); max(@, time); count(@); sum(@); mean(@); median(@);
quantile(@, @); total(@); final(@); first_time(@); neighbours(@); sum_over(@, @); within(@, @);
all.@; other.@; @.@; all.places(@); fixed(@); exponential(@); gamma(@, @); gamma(mean=@, shape=1e7);
lognormal(mean=@, sd=@); weibull(@, @); uniform(@, @); normal(@, @); poisson(@); bernoulli(@);
binomial(@, @); integer(@, @); beta(@, @); @ * time; @ * N; @ * time_in_state"""
KEYS = """rate proba after amount when share count every at until once by values value unit file
column from to remove on_enter on_exit on_stay on_cross set become produce with each_use first
trip weight within outside where in id size step start duration nodes random name"""
CELLS = ["", " ", '"', '"a\nb"', "NA", "nan", "inf", "1,5", "=1+1", "31/12/2024", "\0", ";", "\t"]

_NUMBER = r"(?<![\w.])\d+(?:\.\d+)?(?:e-?\d+)?"
_VALUE = (
    r"(?<=: )(?<!to: )(?<!from: )(?<!unit: )(?<!name: )(?<!modelc: )[^\s\[{&*>#\"][^,{}\[\]\n#]*"
)


def _swap(text, chance, pattern, new):
    found = list(re.finditer(pattern, text))
    if not found:
        return text
    piece = chance.choice(found)
    return text[: piece.start()] + new(piece[0]) + text[piece.end() :]


def _any(text, chance, pattern):
    return chance.choice(re.findall(pattern, text) or [""])


def _lines(text, chance, donor):
    lines = text.split("\n")
    at = chance.randrange(len(lines))
    line, other = lines[at], chance.choice(donor.split("\n"))
    lines[at : at + 1] = chance.choice([[], [line, line], [line, other], [other], [f" {line}"]])
    return "\n".join(lines)


def _characters(text, chance):
    at = chance.randrange(len(text) + 1)
    junk = chance.choice([*"[]{}(),:-'\"\t\r\n\0\x85\u2028\ufeff", ""])
    return text[:at] + junk + text[at + chance.choice([0, 1, 1, 5, len(text)]) :]


def _bare(path):
    """A spec without the prose, in which a change would test little."""
    text = path.read_text("utf-8")
    text = re.sub(r"(?m)^(?:desc|source):.*\n(?:  .*\n)*", "", text)
    return re.sub(r"(?m) *#.*|, (?:desc|source): (?:\"[^\"]*\"|[^,}\n]*)", "", text)


def spoil_spec(text, chance):
    def word():
        return _any(text, chance, r"\w+")

    def wrapped(old):
        own = old if old.isidentifier() else f"({old})"
        form = chance.choice(FORMS.split(";")).strip()
        filled = re.sub("@", lambda _: chance.choice([own, own, own, word()]), form)
        return f'"{filled}"'

    donor = _bare(chance.choice(SPECS))
    ways = [
        (6, _NUMBER, lambda _: chance.choice(NUMBERS.split())),
        (6, _VALUE, wrapped),
        (2, _VALUE, lambda _: _any(text, chance, _VALUE)),
        (2, r"(?<![\w.])\w+\b(?!:)", lambda _: word()),
        (2, r"\w+", lambda _: chance.choice(WORDS.split())),
        (1, r"\w+(?=:)", lambda _: chance.choice(KEYS.split())),
        (2, r"\b(?:rate|proba|after)(?=:)", lambda _: chance.choice(KEYS.split()[:4])),
        (
            2,
            r"(?<=\w)}",
            lambda _: f", {chance.choice(KEYS.split())}: {chance.choice([word(), '2'])}}}",
        ),
        (1, r"\{[^{}]*}", lambda _: _any(donor, chance, r"\{[^{}]*}")),
        (1, r"\Z", lambda _: "\n" + _any(donor, chance, r"(?m)^\w+:.*\n(?: .*\n)*")),
        (2, r"(?s).+", lambda _: _lines(text, chance, donor)),
        (1, r"(?s).+", lambda _: _characters(text, chance)),
    ]
    [(_, pattern, new)] = chance.choices(ways, [way[0] for way in ways])
    return _swap(text, chance, pattern, new)


def spoil_table(text, chance):
    cell = r"[^,\n]+"
    return chance.choice(
        [
            _swap(text, chance, _NUMBER, lambda _: chance.choice(NUMBERS.split())),
            _swap(text, chance, cell, lambda _: chance.choice(CELLS + WORDS.split())),
            _swap(text, chance, cell, lambda _: _any(text, chance, cell)),
            _swap(text, chance, r"[^,\n]+(?=.*\n)", lambda old: old * 2),
            _lines(text, chance, text),
            _characters(text, chance),
            text.replace(",", chance.choice(";\t| "), chance.choice([1, 5, -1])),
        ]
    )


def spoil_parameter(text, chance):
    def spoilt(block):
        return _swap(block, chance, _NUMBER, lambda _: chance.choice(NUMBERS.split()))

    return _swap(text, chance, r"(?m)^parameters:.*\n(?:(?: .*)?\n)*", spoilt)


def write_bare(source, folder):
    shutil.copytree(MODELS, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.y*", "_*"))
    (folder / source.name).write_text(_bare(source), "utf-8")
    return folder / source.name


def write_mutant(seed, folder, spoil=spoil_spec, specs=SPECS):
    """Gives the path of the spec, and a method to try."""
    chance = random.Random(seed)
    spec = write_bare(chance.choice(specs), folder)
    text = spec.read_text("utf-8")
    target = spec
    if (table := _any(text, chance, r"[\w/]+\.csv")) and chance.random() < 0.6:
        target, spoil = folder / table, spoil_table
    text = target.read_text("utf-8")
    for _ in range(chance.choice([1, 1, 1, 2, 3])):
        text = spoil(text, chance)
    target.write_text(text, "utf-8")
    return spec, chance.choice(list(METHODS))


def _build(spec, method):
    simulation = Simulation(open_spec(spec), METHODS[method], Request())
    driver.check_size(1, driver.bytes_per_run(simulation.job))
    if simulation.job.prepared.room() < INDIVIDUALS or not METHODS[method].individuals:
        simulation.job.new_workspace()
    return "ready"


def _run(spec, _):
    result = modelc.load(spec).run(runs=2, seed=1, threads=1, max_individuals=INDIVIDUALS)
    for state in result.columns[:2]:
        assert (result[state] > -1e-3).all(), f"{state} is negative or missing"
    return "ran"


def outcome(spec, method, attempt=_build):
    """`ready`, `ran`, or the code of a refusal that says what to do."""
    try:
        return attempt(spec, method)
    except modelc.SpecError as error:
        assert all(each.hint for each in error.diagnostics), str(error)
        assert str(error)
        return error.diagnostics[0].code
    except modelc.RunError as error:
        assert error.note.hint, str(error)
        return error.note.code


def main(mode, first, last, *names):
    cap()
    warnings.simplefilter("ignore", modelc.ModelWarning)
    warnings.simplefilter("error", RuntimeWarning)  # numpy's would reach the user's terminal
    spoil, attempt = {"build": (spoil_spec, _build), "run": (spoil_parameter, _run)}[mode]
    specs = [each for each in SPECS if each.stem in names] or SPECS
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(int(first), int(last)):
            spec, method = write_mutant(seed, Path(folder), spoil, specs)
            record = {"seed": seed, "spec": spec.stem, "method": method}
            try:
                with guard():
                    record["outcome"] = outcome(spec, method, attempt)
            except Exception:
                record["fault"] = traceback.format_exc()
            print(json.dumps(record), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
