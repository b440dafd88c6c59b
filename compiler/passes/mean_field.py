"""Replaces a network or a lattice by its mean field, for the methods that keep only counts."""

from dataclasses import replace

from modelc.compiler.ir import model as ir
from modelc.compiler.ir.functions import Greatest
from modelc.compiler.ir.symbols import FALSE, TRUE, Measured, Named, Nearby
from modelc.compiler.ir.walk import with_expressions

_DEGREE = "mean degree"  # a graph that the user gives sets it


def mean_field(model: ir.Model) -> ir.Model:
    contacts = model.contacts
    if contacts is None:
        return model
    degree = contacts.mean_degree
    if isinstance(contacts, ir.Lattice):
        others = contacts.width * contacts.height - 1
        model = replace(model, contacts=replace(contacts, moves=TRUE))
    else:
        model, everyone = ir.with_measure(model, ir.Measure("N", ir.alive(model), contacts.at))
        others = Measured(everyone) - 1
        if _DEGREE not in model.parameters and not degree.has(Measured):
            hidden = ir.Parameter(_DEGREE, contacts.at, degree, hidden=True)
            # The set-up works out constants alone, so this may follow those that will read it.
            model = replace(model, parameters={**model.parameters, _DEGREE: hidden})
            degree = Named(_DEGREE)
    values = {}
    for name, measure in model.nearby.items():
        model, counted = ir.with_measure(model, measure)
        values[Nearby(name)] = degree * Measured(counted) / Greatest(others, 1)
    assert model.contacts is not None
    model = replace(model, nearby={}, contacts=replace(model.contacts, mean_degree=FALSE))
    return with_expressions(model, lambda expr: expr.xreplace(values))
