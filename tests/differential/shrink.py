"""Shrinks a failing spec by deleting its parts.

Hypothesis's own shrinker takes 50 to 300 tries on these specs, and each try compiles two kernels.
"""

import copy
import re
from dataclasses import replace

import yaml

from differential.case import as_text
from differential.laws import Trial

_LISTS = {"transitions", "productions", "events", "movements", "state_machines", "on_cross"}
_OPTIONAL = {
    *("levels", "contacts", "stop", "summaries", "clocks", "rounding", "births", "random"),
    *("turns", "group_order"),
    *("when", "where", "with", "trip", "on_enter", "on_exit", "on_stay", "age", "care"),
}


def broken(law, case, folder):
    """The error with which a spec breaks a law, or None."""
    try:
        law(Trial(case, folder))
    except Exception as error:  # a crash, or a refusal of a valid spec, is a fault too
        return error
    return None


def shrink(case, law, error, folder):
    """A spec that still breaks the law with this kind of error, and from which nothing can go."""
    spec, kept = yaml.safe_load(case.text), {}  # of each part that stays: is it referred to?
    while path := next((each for each in _parts(spec) if _key(spec, each) not in kept), None):
        text = as_text(_tidied(_without(spec, path)))
        smaller = replace(case, text=text, tables=tuple(t for t in case.tables if t[0] in text))
        if _kind(found := broken(law, smaller, folder)) == _kind(error):
            spec, case, error = yaml.safe_load(text), smaller, found
            kept = {key: False for key, referred_to in kept.items() if not referred_to}
        else:
            kept[_key(spec, path)] = hasattr(found, "diagnostics")
    return case, error


def _kind(error):
    return type(error), [each.code for each in getattr(error, "diagnostics", ())]


def _parts(spec):
    """The paths of all that may be deleted, the outermost first."""
    queue = [((), spec)]
    for path, value in queue:
        if isinstance(value, dict | list):
            for key in value if isinstance(value, dict) else range(len(value)):
                queue.append(((*path, key), value[key]))
        if not path or path[0] in ("outputs", "parameters"):
            continue
        if path[-1] in _OPTIONAL | _LISTS or _LISTS.intersection(path[-2:-1]):
            yield path


def _at(spec, path):
    for key in path:
        spec = spec[key]
    return spec


def _key(spec, path):
    """Names a part in a way that survives the deletion of earlier items of its list."""
    return tuple(key for key in path if isinstance(key, str)), str(_at(spec, path))


def _without(spec, path):
    spec = copy.deepcopy(spec)
    del _at(spec, path[:-1])[path[-1]]
    if path[:-1] == ("state_machines",):
        for group in spec["initial"]:
            group.pop(path[-1], None)
        spec["outputs"].pop("both", None)
    return spec


def _tidied(spec):
    """Without the outputs and parameters that nothing needs any more."""
    for name, output in list(spec["outputs"].items()):
        if isinstance(output, dict) and f"'name': '{output['total']}'" not in str(spec):
            del spec["outputs"][name]
    for name in list(spec["parameters"]):
        if name not in ("size", "alarm") and len(re.findall(rf"\b{name}\b", str(spec))) == 1:
            del spec["parameters"][name]
    return spec
