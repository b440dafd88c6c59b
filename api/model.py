"""`modelc.load` and the `Model` that it returns, and `modelc.read`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelc.compiler.methods.registry import METHODS, find_method
from modelc.ensemble.files import LoadedModel, check_target, expand_home, open_spec, write_module
from modelc.ensemble.messages import refusal, warn
from modelc.ensemble.request import Codes, Execution, Places, Request, Span, fields_of
from modelc.ensemble.simulation import Simulation, choose_method
from modelc.ensemble.study import UNVARIED, Study
from modelc.results.check import Check, check_methods
from modelc.results.equations import equations_of
from modelc.results.result import Interrupted, Result
from modelc.results.run import run_in_memory, run_to_file
from modelc.results.stored.results_file import ResultsFile
from modelc.results.stored.store import Storage, Store
from modelc.runtimes.base import inputs
from modelc.runtimes.engine import driver

if TYPE_CHECKING:
    from modelc.analysis.equations import Equations
    from modelc.results.diagram import Diagram
    from modelc.studies.report.result import Report
    from modelc.studies.sweep.result import Sweep


def load(spec: str | os.PathLike[str], input_dir: str | os.PathLike[str] | None = None) -> "Model":
    """Read a spec, given its path or the name of a library model.

    Raises SpecError with every mistake in it. The model does not follow later edits of the file
    or of its tables: load it again for those. `input_dir` holds the tables of an EMULSION file.
    """
    return Model(open_spec(spec, input_dir))


def read(path: str | os.PathLike[str]) -> Any:
    """Open a .csv, .parquet or .nc file that modelc wrote: a Result, or for a sweep a Sweep.

    It needs no spec, and compiles nothing. Raises SpecError for a file that is damaged, that is
    not modelc's, or that a newer modelc wrote.
    """
    contents = ResultsFile(path)
    if contents.header.sweep is None:
        return Result.from_contents(contents)
    from modelc.studies.sweep.result import Sweep

    return Sweep.from_contents(contents)


class Model(LoadedModel):
    """A checked spec, ready to run under any paradigm. `modelc.load` makes one."""

    def __repr__(self) -> str:
        return f"<modelc.Model {self.name!r} from {self.path}>"

    def run(
        self,
        paradigm: str | None = None,
        runs: int = 1,
        seed: int | None = None,
        parameters: Mapping[str, Any] | None = None,
        threads: int | None = None,
        step: Span | None = None,
        duration: Span | None = None,
        every: Span | None = None,
        scenario: str | None = None,
        *,
        steps: int | None = None,
        start_id: int = 0,
        only: Places | None = None,
        level: str | None = None,
        rtol: float | None = None,
        atol: float | None = None,
        quantum: float | None = None,
        stages: int | None = None,
        max_individuals: int | None = None,
        strict: bool = False,
        events: bool = False,
        network: Any = None,
        progress: driver.Progress | None = None,
        output: str | os.PathLike[str] | None = None,
        keep: str = "rows",
        resume: bool = False,
        client: Any = None,
        ignore: Codes = (),
    ) -> Result:
        """Simulate the model.

        Args:
            paradigm: "ode", "compartment", "hybrid" or "ibm", or a method such as
                "compartment:gillespie". By default, the spec's.
            runs: How many. A deterministic method makes one.
            seed: By default one is drawn, and kept as `result.seed`.
            parameters: New values, by name. A number needs no new build. Text may be an
                expression. They win over the scenario's.
            threads: By default, one for each core. The results do not depend on it.
            step, duration, every: Numbers in the model's unit, or spans such as "6 hours".
            scenario: One of the spec's scenarios.
            steps: The duration, as a number of steps.
            start_id: The number of the first run. With one run, it repeats that run of the seed.
            only: Run just this place or these, each as "LABEL" or "LEVEL=LABEL".
            level: Give rows for the places of this level, or for "all" as one. By default, for
                the innermost places.
            rtol, atol: The tolerances of the adaptive ODE solvers.
            quantum: Of the QSS solvers, in individuals. By default, a millionth of a place.
            stages: The length of an Erlang chain that stands in for another law.
            max_individuals: A run whose population passes this fails.
            strict: Refuse any approximation. Otherwise each is a `ModelWarning`.
            events: Keep what each individual does, as `result.events`. Needs "ibm" or "hybrid".
            network: A networkx graph, in place of the spec's network.
            progress: Called from time to time with the number of finished runs.
            output: A .csv, .parquet or .nc file, which the runs go to as they are made. The
                result is read from it, so they need not fit in memory.
            keep: What that file holds: "rows", "summaries" or "statistics".
            resume: Go on from the runs that an earlier call finished for this `output`.
            client: A Dask client, or a scheduler's address, whose workers make the runs.
            ignore: The codes of warnings not to give, such as "W118". The result still lists them.

        Raises:
            SpecError: A name is unknown, or the method cannot run this spec.
            RunError: A value cannot be used, or a run failed.
            Interrupted: On Ctrl-C. Its `result` holds the runs that were finished.
        """
        count = inputs.whole("the number of runs", runs)
        execution = Execution(inputs.threads(threads), client, progress)
        request, storage = Request(**fields_of(Request, locals())), Storage(output, keep, resume)
        seed = storage.seed(seed)
        simulation = Simulation(self._spec, choose_method(self._spec, paradigm), request, seed)
        simulation.advise()
        warn(simulation.shown(simulation.notes))
        if output is None and keep == "rows" and not resume:
            result = run_in_memory(simulation, count, execution)
            warn(simulation.shown(simulation.run_notes))
            return result
        store = Store(Study(simulation, UNVARIED, count), storage)
        read_back = partial(Result.from_contents, simulation=simulation)
        result = run_to_file(store, execution, read_back, Interrupted)
        warn(simulation.shown([*store.study.notes, *store.notes]))
        return result

    def sweep(
        self,
        paradigm: str | None = None,
        runs: int = 1,
        seed: int | None = None,
        parameters: Mapping[str, Any] | None = None,
        threads: int | None = None,
        *,
        scenarios: str | Sequence[str] | bool | None = None,
        vary: Mapping[str, Any] | None = None,
        lhs: int | None = None,
        sobol: int | None = None,
        sensitivity: int | None = None,
        sets: Any = None,
        decimal: str | None = None,
        measures: str | Sequence[str] | None = None,
        output: str | os.PathLike[str] | None = None,
        keep: str = "rows",
        resume: bool = False,
        client: Any = None,
        progress: driver.Progress | None = None,
        **options: Any,
    ) -> "Sweep":
        """Make the same runs with each of many parameter sets: by default, the spec's scenarios.

        Args:
            scenarios: Names, "baseline" among them, or True for all. The first is the reference.
            vary: By name, a list or "LOW:HIGH:COUNT" for a grid, and (low, high) or "LOW:HIGH"
                for a sample. Text may end in ":log" or ":whole".
            lhs, sobol: The size of a Latin hypercube, or of a Sobol sample.
            sensitivity: The size of the sample for Sobol indices: a power of 2.
            sets: A CSV file, a data frame or a list of mappings, with a row for each set.
            decimal: The file's decimal mark, "point" or "comma", if that is in doubt.
            measures: What to report: summaries, or the like of "max(I)". By default, the spec's.
            keep: "rows", "summaries" or, with an `output`, "statistics".
            output, resume, client, options: As for `run`: `step`, `duration`, and so on.
        """
        from modelc.studies.sweep.designs import DesignOptions
        from modelc.studies.sweep.result import Sweep, listed
        from modelc.studies.sweep.run import SweepInterrupted, SweepPlan, sweep_in_memory

        count = inputs.whole("the number of runs", runs)
        execution = Execution(inputs.threads(threads), client, progress)
        scenarios = options.pop("scenario", None) or scenarios
        request, storage = Request(parameters, **options), Storage(output, keep, resume)
        method = choose_method(self._spec, paradigm)
        simulation = Simulation(self._spec, method, request, storage.seed(seed))
        simulation.advise()
        chosen = DesignOptions(**fields_of(DesignOptions, locals()))
        plan = SweepPlan(simulation, chosen, count, listed(measures))
        warn(simulation.shown([*simulation.notes, *plan.design.warnings]))
        if output is None and not resume:
            sweep = sweep_in_memory(plan, keep, execution)
        else:
            store = plan.store(storage)
            read_back = partial(Sweep.from_contents, measures=plan.measures.names)
            sweep = run_to_file(store, execution, read_back, SweepInterrupted)
            warn(simulation.shown(store.notes))
        warn(simulation.shown(plan.study.notes))
        return sweep

    def build(
        self,
        paradigm: str | None = None,
        output: str | os.PathLike[str] | None = None,
        *,
        parameters: Mapping[str, Any] | None = None,
        scenario: str | None = None,
        level: str | None = None,
        strict: bool = False,
        ignore: Codes = (),
    ) -> Path:
        """Write the generated module, by default in the working folder, and return its path.

        The parameters and the scenario become the module's own values.
        """
        request = Request(parameters, scenario, strict=strict, level=level, ignore=ignore)
        method = choose_method(self._spec, paradigm)
        simulation = Simulation(self._spec, method, request, embed=True)
        warn(simulation.shown(simulation.notes))
        path = None if output is None else expand_home(output)
        return write_module(simulation.build, self._spec, path)

    def check(self, paradigm: str | None = None, *, strict: bool = False, **options: Any) -> Check:
        """Say whether each method, or this one, runs the spec exactly, approximately or not at all.

        `options` are those of `run` that bear on it: `parameters`, `scenario`, `step`, and so on.
        """
        methods = METHODS.values() if paradigm is None else [find_method(paradigm)]
        return check_methods(self._spec, methods, Request(strict=strict, **options))

    def diagram(
        self,
        path: str | os.PathLike[str] | None = None,
        format: str | None = None,
        *,
        machine: str | None = None,
    ) -> "Diagram":
        """The state machines, or just this one, with the rates on the arrows.

        With a path, it is saved there, as "svg", "png", "dot" or "mermaid": by default, as the
        extension says. Without one, `render(format)` gives its bytes.
        """
        from modelc.results.diagram import Diagram

        diagram = Diagram(self._spec, machine)
        if path is not None:
            diagram.save(path, format)
        elif format is not None:
            hint = f"give a path too, or use `model.diagram().render({format!r})`"
            raise refusal("E707", "a format is given, and no file to write", hint)
        return diagram

    def report(
        self,
        path: str | os.PathLike[str] | None = None,
        paradigms: str | Sequence[str] = (),
        runs: int | None = None,
        seed: int | None = None,
        parameters: Mapping[str, Any] | None = None,
        threads: int | None = None,
        *,
        causes: bool = True,
        **options: Any,
    ) -> "Report":
        """Run the model in each paradigm, and make a page on it. With a path, it is saved there.

        By default, those paradigms that can run it in some seconds make up to 500 runs each.
        `causes` says whether to look for the cause of each difference by experiment.
        `options` are those of `run` that bear on it: `scenario`, `step`, `duration`, and so on.
        """
        from modelc.studies.report.result import PAGES, Report

        if path is not None:
            check_target(path, PAGES, self._spec)
        asked = [paradigms] if isinstance(paradigms, str) else list(paradigms)
        request = Request(parameters, **options)
        report = Report(self._spec, asked, request, runs, seed, threads, causes)
        if path is not None:
            report.save(path)
        return report

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        shown = self.diagram()._repr_mimebundle_()
        return {**shown, "text/plain": f"{self!r}\n{shown['text/plain']}"}

    def equations(
        self,
        parameters: Mapping[str, Any] | None = None,
        scenario: str | None = None,
        *,
        infected: str | Iterable[str] | None = None,
        at: Span | None = None,
        stages: int = 20,
        ignore: Codes = (),
    ) -> "Equations":
        """The ODE system, the disease-free state and R0: see `.text`, `.latex`, `.html` and `.r0`.

        `infected` names the infected states, in place of those found from the rates. R0 reads the
        rates at the time `at`, by default 0. Raises SpecError where the model has no ODE.
        """
        request = Request(parameters, scenario, stages=stages, ignore=ignore)
        found = equations_of(self._spec, request, infected, at)
        warn(request.shown(self._spec, request.doubts(self._spec)))
        return found
