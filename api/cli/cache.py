"""`modelc cache`."""

from pathlib import Path

import click

_KINDS = {
    "machine": "Compiled code",
    "modules": "Generated modules",
    "specs": "Checked specs",
    "builds": "Records of builds",
    "sent": "Copies of specs and tables",
}


@click.command(short_help="Show the cache of builds, or clear it.")
@click.argument("action", required=False, type=click.Choice(["show", "clear"]))
@click.option("--clear", is_flag=True, help="The same as `modelc cache clear`.")
def cache(action: str | None, clear: bool) -> None:
    """Show where modelc keeps what it has built, how large that is, and its limit.

    `modelc cache clear` deletes it all, and leaves any other file in that folder. The next run of
    each model then takes some seconds longer.

    The environment variable MODELC_CACHE sets the folder, and MODELC_MAX_CACHE_MB the limit.
    """
    from modelc.runtimes.base.cache_folder import cache_folder

    click.echo((_clear if clear or action == "clear" else _describe)(cache_folder()))


def _describe(folder: Path) -> str:
    from modelc.analysis.display.text import table
    from modelc.runtimes.base import cache_size, limits

    limit = cache_size.limit_bytes()
    own = [each for each in cache_size.entries(folder) if cache_size.is_own(each)]
    head = [
        ["Folder", str(folder)],
        ["Size", _size(sum(each.size for each in own))],
        ["Limit", f"{limit / 1e6:,.10g} MB ({limits.CACHE_MB.variable})"],
    ]
    rows = [["", "entries", "size"]]
    for kind, title in _KINDS.items():
        if sizes := [each.size for each in own if each.kind == kind]:
            rows.append([title, f"{len(sizes):,}", _size(sum(sizes))])
    contents = (
        f"{table(rows, '<>>')}\n\n`modelc cache clear` empties it." if own else "It is empty."
    )
    return f"{table(head, '<<')}\n\n{contents}"


def _clear(folder: Path) -> str:
    from modelc.ensemble.messages import refusal
    from modelc.runtimes.base import cache_size

    freed, failures = 0, []
    for entry in cache_size.entries(folder):
        try:
            freed += entry.size * cache_size.remove(entry)
        except OSError as error:
            failures.append(f"cannot delete `{entry.path}`: {error.strerror or error}")
    if failures:
        others = f", nor {len(failures) - 1:,} more" * (len(failures) > 1)
        hint = f"{_size(freed)} were cleared; the folder may be read-only, or another user's"
        raise refusal("E707", failures[0] + others, hint)
    return f"Cleared {_size(freed)} from {folder}" if freed else f"Nothing to clear in {folder}"


def _size(size: int) -> str:
    return f"{size / 1e6:,.1f} MB" if size >= 1e6 else f"{size / 1e3:,.1f} kB"
