"""Holds one random spec after another to the laws, for as long as it is given."""

import argparse
import os
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from differential.laws import Trial
from differential.seeds import case_of, laws_of
from differential.shrink import shrink


def try_seed(number, folder, held, shrinking):
    """Whether this seed's spec meets every law. A failure is printed."""
    case = case_of(number)
    trial = None
    for name, law in laws_of(number).items():
        try:
            trial = trial or Trial(case, folder)
            held[name] += law(trial)
        except Exception as error:
            print(f"\nSeed {number} breaks `{name}`: {type(error).__name__}: {error}\n\n{case}")
            if shrinking:
                print("Shrinking it.")
                case, small = shrink(case, law, error, folder)
                print(f"\nThis breaks it too: {small}\n\n{case}")
            return False
    return True


def main():
    parser = argparse.ArgumentParser(prog="make fuzz", description=__doc__)
    parser.add_argument("--minutes", type=float, default=10, help="with 0, it tries one spec")
    parser.add_argument("--seed", type=int, default=random.randrange(10**9), help="the first")
    parser.add_argument("--no-shrink", action="store_true")
    options = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    start, number, held, failed = time.monotonic(), options.seed, Counter(), []
    with tempfile.TemporaryDirectory() as folder:
        os.environ.setdefault("MODELC_CACHE", folder)  # no kernel is used twice
        while number == options.seed or time.monotonic() - start < 60 * options.minutes:
            print(f"Seed {number}, after {time.monotonic() - start:.0f} s")
            if not try_seed(number, Path(folder, "spec"), held, not options.no_shrink):
                failed.append(number)
            number += 1
    print(f"\n{number - options.seed} specs in {(time.monotonic() - start) / 60:.1f} minutes.")
    print(*(f"{count:5} met {name}" for name, count in held.items()), sep="\n")
    print(f"Failed seeds: {failed or 'none'}")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
