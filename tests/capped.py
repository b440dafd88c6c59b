"""Caps on a child process, so that a missing limit fails a test and spares the machine."""

import json
import os
import resource
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

GIGABYTES = 3
SECONDS = 60  # of CPU for one case: a guard against hangs, far above what any case takes


def cap():
    """RLIMIT_DATA leaves out the address space that libraries and threads only reserve."""
    resource.setrlimit(resource.RLIMIT_DATA, (GIGABYTES * 2**30, GIGABYTES * 2**30))


class HangError(Exception):
    pass


@contextmanager
def guard():
    """Raises in Python code that hangs. Compiled code takes no signal, so then the process dies."""

    def give_up(*_):
        raise HangError

    used = int(sum(resource.getrusage(resource.RUSAGE_SELF)[:2]))
    hard = resource.getrlimit(resource.RLIMIT_CPU)[1]
    resource.setrlimit(resource.RLIMIT_CPU, (used + 2 * SECONDS + 30, hard))
    signal.signal(signal.SIGXCPU, signal.SIG_DFL)
    signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def records(script, *arguments, folder):
    """Runs a script beside this file. Gives the lines of JSON that it prints, and its stderr."""
    command = [sys.executable, Path(__file__).with_name(script), *map(str, arguments)]
    # OpenBLAS sets memory aside for each core, which would count against the cap.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    return [json.loads(line) for line in done.stdout.splitlines()], done.stderr
