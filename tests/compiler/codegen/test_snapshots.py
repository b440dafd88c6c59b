"""The generated source, kept so that a review shows what a change does to it.

After a change that is meant to alter it, run `make snapshots` and read the diff.
"""

import pytest
from syrupy.extensions.single_file import SingleFileSnapshotExtension, WriteMode

from modelc.compiler.methods.registry import METHODS, find_method
from modelc.compiler.pipeline import generate, load_model
from modelc.models import library

UNLIKE_MODELS = [
    ("seir_ages", "compartment"),  # two machines, and times in a state
    ("seir_vaccination", "ode"),  # events
    ("herds", "compartment:gillespie"),  # places and movements
    ("herd_parity", "ibm"),  # variables and actions
    ("sir_network", "ibm:event"),  # contacts
    ("france", "compartment:rounding"),  # trips
]


class Source(SingleFileSnapshotExtension):
    file_extension = "txt"
    _write_mode = WriteMode.TEXT


@pytest.mark.parametrize(
    ("name", "method"),
    [
        pytest.param(name, method, id=f"{name}-{method.replace(':', '_')}")
        for name, method in [*(("sir", method) for method in METHODS), *UNLIKE_MODELS]
    ],
)
def test_source(name, method, snapshot):
    path = library()[name]
    source = generate(load_model(path), find_method(method)).source
    assert source.replace(f"{path.parent}/", "") == snapshot(extension_class=Source)
