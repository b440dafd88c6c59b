"""`modelc check`."""

import json
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING, Any

import click

from modelc.cli import options, terminal
from modelc.cli.progress import working

if TYPE_CHECKING:
    from modelc.results.check import Check, Verdict
    from modelc.spec.diagnostics import Diagnostic

_WORDS = {
    "exact": ("runs it exactly", "green"),
    "approximate": ("approximates it", "cyan"),
    "refused": ("cannot run it", "red"),
}


@click.command(short_help="Find the mistakes in a spec, and the methods that can run it.")
@options.spec
@options.paradigm
@options.values
@options.spans
@options.run_settings
@options.text_or_json
def check(spec: str, paradigm: str | None, style: str, input_dir: str | None, **flags: Any) -> None:
    """Report every mistake in SPEC, and which methods run it exactly, approximately or not at all.

    SPEC is a YAML file or the name of a library model. Nothing is simulated. The exit status is 2
    if no method can run it or, with --paradigm, if that one cannot.
    """
    from modelc.compiler.methods.registry import METHODS, find_method
    from modelc.ensemble.files import open_spec
    from modelc.results.check import Check, check_methods

    try:
        methods = METHODS.values() if paradigm is None else [find_method(paradigm)]
        with working(f"Checking {spec}"):
            loaded, request = open_spec(spec, input_dir), options.request(flags)
            report = check_methods(loaded, methods, request)
    except Exception as error:
        if style == "text" or not (diagnostics := terminal.diagnose(error)):
            raise
        report = Check(diagnostics, {})
    if style == "json":
        click.echo(json.dumps(report.as_json(), indent=2))
    else:
        terminal.show(report.diagnostics)
        _show_by_method(report, partial(request.shown, loaded))
        _describe(report, spec, find_method(loaded.outline.paradigm).name)
    if not report.ok:
        sys.exit(terminal.REFUSED)


def _describe(report: "Check", spec: str, default: str) -> None:
    from modelc.analysis.display.text import table
    from modelc.compiler.methods.registry import METHODS

    if any(each.severity == "error" for each in report.diagnostics):
        return
    rows = []
    for name, verdict in report.methods.items():
        words, colour = _WORDS[verdict.status]
        if verdict.status == "exact" and METHODS[name].stepped:
            words += ", in steps"
        label = f"  {name} (default)" if name == default else f"  {name}"
        rows.append([label, click.style(f"{words:25}", fg=colour), _why(verdict)])
    click.echo(f"{spec} has no mistakes.\n" if report.ok else f"{spec} cannot run as asked.\n")
    click.echo(table(rows, "<<<"))


def _show_by_method(
    report: "Check", shown: Callable[[Iterable["Diagnostic"]], list["Diagnostic"]]
) -> None:
    """Show each diagnostic once, under the names of all the methods that gave it."""
    concerned: dict[Diagnostic, list[str]] = {}
    for name, verdict in report.methods.items():
        for each in shown(verdict.diagnostics):
            if each.message.startswith(f"{name} "):
                each = replace(each, message=each.message.replace(name, "this method", 1))
            concerned.setdefault(each, []).append(name)
    for names, group in groupby(concerned, concerned.__getitem__):
        terminal.say(click.wrap_text(f"Under {', '.join(names)}:"))
        terminal.show(group)


def _why(verdict: "Verdict") -> str:
    lines: dict[str, set[int]] = {}
    for each in verdict.diagnostics:
        lines.setdefault(each.code, set()).update([each.at.line] if each.at else [])
    return "; ".join(
        f"{code} on line{'s' * (len(at) > 1)} {', '.join(map(str, sorted(at)))}" if at else code
        for code, at in lines.items()
    )
