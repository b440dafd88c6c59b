"""Messages on standard error, and the exit status that goes with each way of failing."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from modelc.spec.diagnostics import Diagnostic

DIFFERENT = 1
REFUSED = 2
INTERRUPTED = 130  # as a shell reports SIGINT
PIPE_CLOSED = 141  # and SIGPIPE

_COLOURS = {"error": "red", "warning": "yellow", "approximation": "cyan", "note": "blue"}


def say(text: str) -> None:
    click.echo(text, err=True)


def show(diagnostics: Iterable["Diagnostic"]) -> None:
    from modelc.ensemble.messages import shorten
    from modelc.spec.diagnostics import render

    for each in diagnostics:
        head, _, rest = render(shorten(each)).rstrip("\n").partition("\n")
        say(f"{click.style(head, fg=_COLOURS[each.severity], bold=True)}\n{rest}".rstrip() + "\n")
        if each.severity in ("warning", "note") and _is_first_warning():
            say(f"{how_to_hide(each.code)}\n")


def how_to_hide(code: str) -> str:
    return f"To hide this message, add `--ignore {code}`, or put `ignore: [{code}]` in the spec."


def _is_first_warning() -> bool:
    context = click.get_current_context(silent=True)
    if context is None or context.meta.get("modelc.warned"):
        return False
    context.meta["modelc.warned"] = True
    return True


@contextmanager
def reporting() -> Iterator[None]:
    """Whatever a user can cause ends in a message and a status, and not in a traceback."""
    try:
        yield
        sys.stdout.flush()
    except KeyboardInterrupt:
        say("Interrupted.")
        sys.exit(INTERRUPTED)
    except (click.ClickException, click.exceptions.Exit):
        raise
    except Exception as error:
        from modelc.ensemble.messages import plural
        from modelc.runtimes.engine.script import drop_output

        if isinstance(error, BrokenPipeError):
            drop_output()
            sys.exit(PIPE_CLOSED)
        diagnostics = diagnose(error)
        if not diagnostics:
            say("This is a fault in modelc, and not in your model. Please report what follows.\n")
            sys.excepthook(type(error), error, error.__traceback__)
        show(diagnostics)
        errors = [each for each in diagnostics if each.severity == "error"]
        if errors and len(diagnostics) > 1:
            say(f"{plural(len(errors), 'error')}. `modelc explain {errors[0].code}` says more.")
        try:
            sys.stdout.flush()
        except OSError:
            drop_output()
        sys.exit(REFUSED)


def diagnose(error: Exception) -> tuple["Diagnostic", ...]:
    """What to tell the user, or nothing if the fault is modelc's."""
    from modelc.ensemble.extras import MissingExtraError
    from modelc.ensemble.messages import from_note
    from modelc.runtimes.base.program import RunError
    from modelc.spec.diagnostics import Diagnostic, SpecError

    match error:
        case SpecError():
            return error.diagnostics
        case RunError():
            return (from_note(error.note),)
        case MissingExtraError():
            return (Diagnostic("E708", error.problem, hint=error.hint),)
        case MemoryError():
            hint = "try fewer threads, a smaller population, or fewer rows with `--every`"
            return (Diagnostic("E706", "the computer ran out of memory", hint=hint),)
        case OSError():
            where = f"`{error.filename}`" if error.filename else "the results"
            return (Diagnostic("E707", f"cannot write {where}: {error.strerror or error}"),)
    return ()
