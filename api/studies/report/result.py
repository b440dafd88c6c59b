"""What `Model.report` returns: one page that says what a model is, and what each paradigm gives."""

import io
import os
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelc.analysis.display import diagram, pages, parameters
from modelc.analysis.display.findings import Pair
from modelc.analysis.display.machine_graph import machine_graphs
from modelc.analysis.display.run_summary import mean_and_range
from modelc.analysis.display.text import printable, readable
from modelc.analysis.statistics.verdict import FALSE_ALARMS, TOLERANCE
from modelc.compiler.build.cache import CachedSpec
from modelc.ensemble import reproduce
from modelc.ensemble.extras import missing, require
from modelc.ensemble.files import check_target, write_file
from modelc.ensemble.messages import check_name
from modelc.ensemble.request import Request
from modelc.models import library
from modelc.results.equations import equations_of
from modelc.results.result import Result
from modelc.results.stored import formats
from modelc.runtimes.base import inputs
from modelc.spec.diagnostics import SpecError
from modelc.spec.encoding import decode
from modelc.studies.compare.causes import PairComparer
from modelc.studies.compare.sides import SideRunner, Watcher
from modelc.studies.report.run import reason, run_paradigms

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from modelc.analysis.display.plots.panels import Panels

PAGES, PICTURES = (".html", ".htm"), tuple(f".{kind}" for kind in formats.PICTURES)
BUDGET = 5.0  # seconds for one side of an experiment


class Report:
    """`save` writes the page, and `plot` draws its panels as one figure."""

    def __init__(
        self,
        spec: CachedSpec,
        paradigms: Sequence[str],
        request: Request,
        runs: int | str | None = None,
        seed: int | str | None = None,
        threads: int | str | None = None,
        causes: bool = True,
        watch: Watcher = SideRunner.watch,
    ) -> None:
        count = None if runs is None else inputs.whole("the number of runs", runs, least=2)
        threads = inputs.threads(threads)
        self.seed: int = inputs.seed(seed)
        self._spec, self._paradigms, self._causes = spec, paradigms, causes
        self._written = spec.snapshot.spec()
        self._graphs = machine_graphs(self._written)
        runner = SideRunner(self.seed, threads, watch)
        self._sides, absent, count = run_paradigms(spec, paradigms, request, count, runner)
        self._simulations = [each.simulation for each in self._sides if each.simulation]
        self._first = self._simulations[0]
        self.runs: int = count
        self.results: dict[str, Result] = {x.label: x.result for x in self._sides if x.result}
        program = self._first.program
        comparer = PairComparer(runner, program.unit_seconds, TOLERANCE, BUDGET)
        self.pairs: list[Pair] = list(comparer.pairs(self._sides, program.unit, causes))
        self.absent: dict[str, str] = absent  # why each other method was not run
        self._missing = {name: missing(name) for name in ("pygraphviz", "matplotlib")}

    @cached_property
    def html(self) -> str:
        spec, record = self._spec, self._first.provenance(self.runs)
        no_diagram, no_plots = self._missing["pygraphviz"], self._missing["matplotlib"]
        drawn = [] if no_diagram else self._graphs
        return pages.render(
            "report",
            name=spec.outline.name,
            spec=self._written,
            record=record,
            machine_graphs=self._graphs,
            no_diagram=no_diagram,
            pictures=[(graph, diagram.picture([graph], "svg")) for graph in drawn],
            kinds={arrow.kind for graph in drawn for arrow in graph.arrows},
            removes=any(node.removed for graph in drawn for node in graph.nodes),
            equations=list(self._equations()),
            parameters=parameters.rows(self._written, record["parameters"], record["given"]),
            methods=[each.method for each in self._simulations],
            runs=max(each.runs for each in self.results.values()),
            pairs=self.pairs,
            false_alarms=FALSE_ALARMS,
            places=self._first.job.places,
            no_plots=no_plots,
            panels=[] if no_plots else list(self._plots()),
            figures=list(self._figures()),
            absent=self.absent,
            notes=self._notes(),
            command=self.command,
            files={spec.path.name: spec.sha256, **spec.outline.files},
            text=decode(spec.snapshot.contents[spec.path])[0],
        )

    @property
    def command(self) -> str:
        """The command that makes this report again, from the spec's folder."""
        path = self._spec.path
        own = library().get(path.stem)
        name = path.stem if own and own.resolve() == path.resolve() else path.name
        words = ["modelc", "report", f"./{name}" if name.startswith("-") else name]
        for paradigm in self._paradigms:
            words += ["--paradigm", paradigm]
        words += ["--runs", str(self.runs), "--seed", str(self.seed)]
        words += reproduce.options(self._first, {})
        if data := self._spec.snapshot.data:
            words += ["--input-dir", os.path.relpath(data, path.parent)]
        return shlex.join(words + ["--no-causes"] * (not self._causes))

    @property
    def remarks(self) -> list[str]:
        """What the page lacks, and why."""
        lacks = {"pygraphviz": "picture of the diagram", "matplotlib": "plots"}
        return [
            *(printable(f"{method} {why}.") for method, why in self.absent.items()),
            *(f"The page has no {lacks[k]}, since {v}." for k, v in self._missing.items() if v),
        ]

    def save(self, path: str | os.PathLike[str]) -> Path:
        target = check_target(path, PAGES, self._spec)
        write_file(target, self.html.encode(errors="replace"), self._spec)
        return target

    def plot(
        self, path: str | os.PathLike[str] | None = None, machine: str | None = None
    ) -> "Figure":
        """A panel for each paradigm with the ODE on top, by default for the first machine.

        With a path, the figure is saved there. Without one it is pyplot's, for `pyplot.show()`.
        """
        require("matplotlib")
        from modelc.analysis.display.plots import plot

        names = [graph.name for graph in self._graphs if not graph.level]
        if machine is not None:
            check_name("state machine", machine, names)
        figure = self._panels(machine or self._changing()[0]).figure(pyplot=path is None)
        if path is not None:
            target, content = check_target(path, PICTURES, self._spec), io.BytesIO()
            plot.save(figure, content, target.suffix[1:].lower())
            write_file(target, content.getvalue(), self._spec)
        return figure

    def __repr__(self) -> str:
        name = printable(self._spec.outline.name)
        return f"<modelc.Report of {name!r} under {', '.join(self.results)}>"

    def _repr_html_(self) -> str:
        """In a frame, the page's styles leave the notebook's alone."""
        looks = "width: 100%; height: 40rem; border: 0"
        return f'<iframe title="Report" style="{looks}" srcdoc="{escape(self.html)}"></iframe>'

    def _equations(self) -> Iterator[tuple[str, str, Sequence[str]]]:
        """Each section's title, MathML and notes. The parameters have a table of their own."""
        settings = self._first.settings
        given = {**settings.parameters, **self._first.overrides}
        try:
            sheet = equations_of(self._spec, Request(given, stages=settings.stages))
        except SpecError as error:
            yield "", "", [f"This model has no differential equations: {reason(error)}."]
            return
        for section in (each for each in sheet.sections if each.title != "Parameters"):
            mathml = replace(sheet, sections=(section,)).mathml if section.lines else ""
            yield section.title, mathml, section.notes

    def _changing(self) -> list[str]:
        """The machines worth a plot: that of the infection, then any other with an arrow."""
        machines = [graph for graph in self._graphs if not graph.level]
        names = [graph.name for graph in machines if graph.arrows] or [machines[0].name]
        return sorted(names, key=lambda name: not self._spec.outline.infected.get(name))

    def _plots(self) -> Iterator[tuple[str, "Panels"]]:
        for machine in self._changing():
            yield machine, (panels := self._panels(machine))
            if near := panels.close_up():
                yield f"{machine}: the infected, on their own scale", near

    def _panels(self, machine: str) -> "Panels":
        from modelc.analysis.display.plots.panels import Panels

        samples = {each.label: each.sample for each in self._sides}
        return Panels(self._first.program, machine, samples)

    def _figures(self) -> Iterator[tuple[str, list[tuple[str, str]]]]:
        """Each summary and each last count, under each method."""
        program, results = self._first.program, list(self.results.values())
        for name in program.summaries:
            yield name, [mean_and_range(each.summary[name]) for each in results]
        end = f"{program.unit} {readable(results[0].time[-1])}"
        for column in (each for each in program.columns if each.machine):
            last = (each.sample.counts[column.name][:, -1] for each in self._sides)
            yield f"{column.name} at {end}", [*map(mean_and_range, last)]

    def _notes(self) -> list[dict[str, Any]]:
        """Each distinct note, with the lines and methods that it is about, approximations first."""
        found: dict[tuple[str, str], dict[str, Any]] = {}
        for simulation in self._simulations:
            for note in simulation.listed:
                blank = {**vars(note), "lines": {}, "methods": {}}
                entry = found.setdefault((note.code, note.message), blank)
                entry["methods"][simulation.method.name] = None
                if note.at and note.at.file == str(self._spec.path):
                    entry["lines"][note.at.line] = None
        order = ("approximation", "warning", "note")
        return sorted(found.values(), key=lambda each: order.index(each["severity"]))
