"""The `parameters` section. Each is built after those that it reads."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from graphlib import CycleError, TopologicalSorter
from itertools import product

import sympy as sp

from modelc.compiler.ir import model
from modelc.compiler.ir.symbols import TIME, Expr, Lookup, Measured, Named, Own, Place, Series
from modelc.compiler.resolve import grids
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.hierarchy import COORDINATES
from modelc.compiler.resolve.common.units import Unit
from modelc.compiler.resolve.common.values import FREE, PENDING, UNKNOWN, Dimension, Value
from modelc.compiler.resolve.expressions import lint, locality
from modelc.compiler.resolve.expressions.build import build
from modelc.compiler.resolve.expressions.laws import hide_draws
from modelc.compiler.resolve.expressions.place_names import is_prefixed
from modelc.compiler.resolve.places import place_data
from modelc.compiler.resolve.places.levels import read_places
from modelc.compiler.resolve.tables.values import axis_of, read_data
from modelc.spec.diagnostics import mistake
from modelc.spec.language import schema
from modelc.spec.language.syntax import Formula, Name, names_in
from modelc.spec.text.document import Text


def read_units(context: Context) -> None:
    for section in (context.spec.variables, context.spec.parameters):
        for name, given in section.items():
            context.declared[name] = Unit()
            with context.report.catching():
                context.declared[name] = context.units.declared(given.unit)


def read_parameters(context: Context, overrides: Mapping[str, Formula]) -> None:
    parameters = {}
    for name, given in context.spec.parameters.items():
        context.definitions[name] = lambda *_: UNKNOWN  # until it is built
        own = {key: value for key, value in overrides.items() if key.partition(".")[0] == name}
        parameters[str(name)] = _Parameter(context, name, given, own)
    uses = {name: _uses(context, parameter.names()) for name, parameter in parameters.items()}
    waiting = _in_order(context, uses)

    def define(names: Iterable[str]) -> None:
        for key in list(names):
            if key in waiting:
                del waiting[key]
                define(uses[key])
                with context.report.catching():
                    parameters[key].define()

    read_places(context, lambda count: define(_uses(context, names_in(count.tree))))
    if len(context.places.loaded) < len(context.places.levels) and not context.report.of("error"):
        message = "the number of places depends on the places themselves"
        hint = "a `count` may read only constants, and the columns of enclosing levels"
        context.report.error("E304", message, context.spec.key_at("levels"), hint)
    define(waiting)


def _uses(context: Context, names: Iterable[Name]) -> dict[str, Name]:
    """The parameters that these names may read, each with a name that does."""
    found: dict[str, Name] = {}
    for used in names:
        words = list(used.parts[: 2 if is_prefixed(context, used) else 1])
        if words == ["distance"] and not context.names.defines("distance"):
            words = [word for pair in COORDINATES for word in pair]
        found |= {word: used for word in words if word in context.spec.parameters}
    return found


def _in_order(context: Context, uses: dict[str, dict[str, Name]]) -> dict[str, None]:
    while True:
        try:
            return dict.fromkeys(TopologicalSorter(uses).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            at = uses[cycle[0]].pop(cycle[1]).at
            message = f"`{cycle[0]}` depends on itself: {' → '.join(cycle)}"
            context.report.error("E304", message, at, "give one of them a value of its own")


class _Parameter:
    """Builds one parameter, and then gives its value wherever a name uses it."""

    def __init__(
        self, context: Context, name: Text, given: schema.Parameter, overrides: dict[str, Formula]
    ) -> None:
        self.context, self.name, self.given, self.overrides = context, str(name), given, overrides
        self.unit = context.declared[name]
        self.dimension = self.unit.dimension or FREE
        self.axes: tuple[Text, ...] = given.by
        self.grid: grids.Grid = ()
        self.parameter = model.Parameter(
            self.name, name.at, unit=str(given.unit or ""), desc=given.desc, source=given.source
        )
        self.scope = Scope("a parameter", Reads.ANY_INPUT, parameter=self.name, pending=True)
        self.expand = cache(self._expand)

    def names(self) -> Iterator[Name]:
        own = [] if self.name in self.overrides else [self.given.value, self.given.values]
        for formula in grids.formulas((*own, self.overrides)):
            yield from names_in(formula.tree)

    def define(self) -> None:
        context, given = self.context, self.given
        words = {name.text for name in self.names()}
        context.mentions[self.name] = words.union(*(context.mentions.get(w, ()) for w in words))
        grids.check_keys(context, self.name, given)
        if given.unit is None:
            formulas = grids.formulas((given.value, given.values))
            if own := next((x.text for x in formulas if lint.has_own_unit(context, x)), ""):
                context.own_units[self.name] = own
        if given.each_use:
            return self._define_each_use()
        levels = context.places.levels
        if any(axis in levels for axis in given.by) and self.name not in self.overrides:
            self.parameter = self._by_place()
        elif given.file is not None and not self.overrides:
            self.parameter = read_data(context, self.parameter, given)
        else:
            self.axes, self.grid = grids.read_grid(context, self.parameter, given, self.overrides)
            self.parameter = self._built()
        if (level := context.places.level_of.get(self.name)) and level != levels[-1]:
            self.parameter = replace(self.parameter, level=level)
        if self.parameter.value is None or not self.parameter.value.has(PENDING.expr):
            context.add(self.parameter)
        context.definitions[self.name] = self._use

    def _define_each_use(self) -> None:
        """Defines it as a macro: its expression is built again wherever it is used."""
        context, formula = self.context, self.overrides.get(self.name, self.given.value)
        if formula is None or self.name in context.names.changing:
            message = f"`each_use` needs a `value` that nothing sets, and `{self.name}` has none"
            raise mistake("E206", message, self.given.key_at("each_use"), "remove `each_use`")

        def use(_: Name, scope: Scope) -> Value:
            value = self._value(formula, replace(scope, afresh=True))
            return Value(value.expr * self.unit.factor, self.unit.dimension or value.dimension)

        context.definitions[self.name] = use

    def _by_place(self) -> model.Parameter:
        context = self.context
        table = place_data.read_by_place(context, self.parameter, self.given, self.overrides)
        if self.name not in context.names.changing or table.times or len(table.by) > 1:
            return table
        # A table cannot be set, so it only gives the first values.
        first = replace(table, name=f"{self.name}_first")
        first = locality.hidden_table(context, first, context.tables.pop(self.name))
        return replace(self.parameter, value=Lookup(Named(first.name), Place(table.by[0])))

    def _built(self) -> model.Parameter:
        context, formulas = self.context, list(grids.formulas(self.grid))
        values = [self._value(formula, self.scope) for formula in formulas]
        if self.unit.dimension is None:
            known = max((value.dimension for value in values), key=Dimension.knowledge)
            self.dimension = known.without_unit()
        steady = not any(context.inputs(value.expr) for value in values)
        if self.name in context.names.changing and not context.reads(values[0].expr):
            with context.report.catching():
                first = Scope("the first value of a parameter that is set", Reads.CONSTANTS)
                context.permit_sum(values[0].expr, first, formulas[0].text, formulas[0].at)
        if steady and not self.axes:
            return replace(self.parameter, value=values[0].expr)
        if steady and all(axis in context.names.machines for axis in self.axes):
            entries = tuple(self._leaf(formula, self.scope) for formula in formulas)
            return replace(self.parameter, by=tuple(map(str, self.axes)), entries=entries)
        return replace(self.parameter, value=self.expand(self.scope, ()))

    def _value(self, formula: Formula, scope: Scope) -> Value:
        value = build(self.context, formula.tree, scope)
        with self.context.report.catching():
            return replace(value, expr=self.unit.stored(value, self.name, formula.at))
        return UNKNOWN

    def _leaf(self, formula: Formula, scope: Scope) -> Expr:
        return hide_draws(self.context, self._value(formula, scope).expr, self.name, formula.tree)

    def _expand(self, scope: Scope, entry: tuple[Expr, ...]) -> Expr:
        indices = entry or self._indices(scope)
        leaf = partial(self._leaf, scope=scope)
        return grids.choose(self.context, self.grid, self.given, self.axes, indices, leaf)

    def _use(self, name: Name, scope: Scope) -> Value:
        context, parameter = self.context, self.parameter
        placed = any(axis in context.places.levels for axis in parameter.by)
        if placed and len(name.parts) > 1 and not parameter.times:
            return Value(self._in_place(name, scope) * self.unit.factor, self.dimension)
        entry = self._entry(name)
        indices = entry or self._indices(scope)
        if not scope.pending and PENDING.expr in indices:
            machine = next(axis for axis in self.axes if self.axes.count(axis) > 1)
            hint = f"use it as in `sum_over({machine}, {self.name} * I / N)`"
            raise mistake("E310", f"the matrix `{self.name}` has no one value here", name.at, hint)
        if placed:
            expr = locality.lookup(context, parameter, indices, scope, name.at)
        elif self.name in context.places.level_of:
            expr = locality.place_variable(context, self.name, scope, name.at)
        elif parameter.times:
            expr = Series(Named(self.name), TIME, *indices)
        elif parameter.value is None:
            expr = Lookup(Named(self.name), *indices)
        elif entry or self._depends_on(scope):
            inner = replace(self.scope, machine=scope.machine, group=scope.group)
            inner = replace(inner, other=scope.other, pending=scope.pending)
            if scope.other and self.name in context.parameters:  # its uses no longer name it
                context.parameters[self.name] = replace(parameter, shapes=True)
            expr = self.expand(inner, entry)
        else:
            expr = Named(self.name)
        return Value(expr * self.unit.factor, self.dimension)

    def _in_place(self, name: Name, scope: Scope) -> Expr:
        """An entry of a table by place: `animals.alder`, or `residents.child` in this place."""
        context, parameter = self.context, self.parameter
        if len(name.parts) - 1 == len(self._machines()):
            return locality.lookup(context, parameter, self._entry(name), scope, name.at)
        axes = [axis_of(context, axis) for axis in parameter.by]
        value = context.tables[self.name][place_data.entry(axes, name.text, name.at)]
        return context.hide(f"{self.name}_entry", sp.Rational(repr(float(value))), name.at)

    def _depends_on(self, scope: Scope) -> bool:
        """Whether it must be rebuilt here, inside a sum over groups or over other places."""
        if self.name not in self.context.parameters:
            return True
        inputs = self.context.inputs(Named(self.name))
        counts = any(isinstance(each, Measured) for each in inputs)
        local = counts or any(isinstance(each, Place) for each in inputs)
        held = any(isinstance(x, Named) and x.name in self.context.places.level_of for x in inputs)
        if scope.other and (local or held) and self.name not in self.context.names.changing:
            return True
        return scope.group is not None and (counts or Own(scope.group[0]) in inputs)

    def _machines(self) -> list[str]:
        return [str(axis) for axis in self.axes if axis in self.context.names.machines]

    def _indices(self, scope: Scope) -> tuple[Expr, ...]:
        """A matrix's row is the individual's own group, and its column the one summed over."""
        machines, indices = self._machines(), []
        for place, machine in enumerate(machines):
            index = scope.state_of(machine)
            if machine in machines[place + 1 :]:
                index = Own(machine)
            elif machine in machines[:place] and not (scope.group and scope.group[0] == machine):
                index = PENDING.expr
            indices.append(index)
        return tuple(indices)

    def _entry(self, name: Name) -> tuple[Expr, ...]:
        """The indices that `susceptibility.child` names."""
        states, machines = name.parts[1:], self._machines()
        if not states:
            return ()
        names = self.context.names
        if len(states) != len(machines):
            example = next(product(*(names.machines[each].names for each in machines)), ())
            hint = f"write it like `{'.'.join((self.name, *example))}`"
            raise mistake("E302", f"`{self.name}` has no entry `{'.'.join(states)}`", name.at, hint)
        return tuple(
            sp.Integer(names.index(names.machines[machine], state, name.at))
            for machine, state in zip(machines, states, strict=True)
        )
