"""Checks that an unfinished file can be resumed, and explains what changed if it cannot."""

import json
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from modelc.ensemble.messages import refusal
from modelc.results.stored import draft
from modelc.results.stored.header import FORMAT
from modelc.results.stored.journal import Journal

_FILES = {"spec_sha256": "the spec", "network_sha256": "the network", "sets": "the parameter sets"}
_NAMES = {
    "given": "the parameter",
    "keep": "what is kept",
    "only": "the choice of places",
    "runs": "the number of runs",
    "start_id": "the first run's number",
    "sweep": "the sweep's",
    "time": "the time's",
    "options": "the option",
    "versions": "the version of",
}


def has_finished_runs(journal: Journal) -> bool:
    return len(list(islice(journal.records(), 2))) == 2


def stored_seed(path: Path, resume: bool) -> int | None:
    """The seed of the unfinished runs, if any. Without `resume`, refuse to overwrite them."""
    journal, keep = Journal(path), True
    try:
        if keep := has_finished_runs(journal):
            return int(_first_record(journal, path, resume)["seed"])
        return None
    finally:
        journal.close(keep)


def begin(journal: Journal, path: Path, identity: dict[str, Any], seed: int, resume: bool) -> None:
    """Check that the journal is of this same study, or start it."""
    if has_finished_runs(journal):
        before = _first_record(journal, path, resume)["identity"]
        if changes := list(_changes(before, json.loads(json.dumps(identity)))):
            hint = f"put that back, or delete the folder `{journal.folder}` to start afresh"
            raise refusal("E760", f"cannot resume `{path}`: {'; '.join(changes)}", hint)
    elif resume and path.exists():
        message = f"there is nothing to resume: `{path}` is whole, and has no unfinished runs"
        raise refusal("E760", message, "to make it again, leave out `--resume`")
    else:
        journal.cut(0)
        journal.add({"format": FORMAT, "seed": seed, "identity": identity})


def note_partial(journal: Journal, files: list[Path]) -> None:
    with suppress(OSError):
        journal.scratch("partial").write_text(_stamp(files))


def drop_partial(journal: Journal, path: Path) -> None:
    """Delete `FILE.partial` now that the file is complete, unless someone has edited it."""
    files = draft.names(draft.partial(path))
    with suppress(OSError):
        if journal.scratch("partial").read_text() == _stamp(files):
            for file in files:
                file.unlink()


def _stamp(files: list[Path]) -> str:
    return str([(found.st_size, found.st_mtime_ns) for found in map(Path.stat, files)])


def _first_record(journal: Journal, path: Path, resume: bool) -> dict[str, Any]:
    afresh = f"delete the folder `{journal.folder}` to start afresh"
    if not resume:
        hint = f"add `--resume` (in Python, `resume=True`) to go on from them, or {afresh}"
        raise refusal("E760", f"an unfinished `{path}` has runs that would be lost", hint)
    metadata = next(journal.records()).metadata
    if metadata.get("format") != FORMAT:
        message = f"cannot resume `{path}`: another version of modelc began it"
        raise refusal("E760", message, f"use that version, or {afresh}")
    return metadata


def _changes(before: dict[str, Any], now: dict[str, Any]) -> Iterator[str]:
    for key in {**before, **now}:
        old, new, name = before.get(key), now.get(key), _NAMES.get(key, f"the {key}")
        if old == new:
            continue
        if key in _FILES:
            yield f"{_FILES[key]} changed"
        elif isinstance(old, dict) and isinstance(new, dict):
            for part in {**old, **new}:
                if old.get(part) == new.get(part):
                    continue
                if key == "tables_sha256":
                    yield f"the table `{part}` changed"
                else:
                    yield f"{name} `{part}` {_from_to(old.get(part), new.get(part))}"
        elif key == "sweep":
            yield f"it was begun by `modelc {'run' if old is None else 'sweep'}`"
        else:
            yield f"{name} {_from_to(old, new)}"


def _from_to(old: Any, new: Any) -> str:
    was, now = ("not given" if each in (None, []) else str(each) for each in (old, new))
    return f"was {was} and is now {now}" if len(was + now) < 120 else "changed"
