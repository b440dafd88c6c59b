"""Refuses a model's Python add-ons, with a hint at what replaces each in our language."""

import re

from modelc.spec.diagnostics import Position, Report

# What the name suggests comes first, since only the code could say more.
_BY_NAME = {
    "trade|exchang|mov|purchas|buy|sell|sold|sale|transport|migrat|travel": (
        "`movements`, by a rate or from a `file` of dated moves"
    ),
    "contact|network|neighbo": "`contacts`, or `sum_over` between places",
    "vaccin|cull|test|screen|control|quarantin": "`events`, which move, add or remove individuals",
}
_BY_KIND = {
    "process": "`events` or `movements`",
    "action": "the actions `set`, `become` and `produce`",
    "statevar": "`variables` that actions set, or a parameter that holds its formula",
    "preprocessor": "a `file` under `parameters`, `levels` or `movements`",
    "module": "a parameter that holds the formula of each of its functions",
    "class": "`events`, `movements` and the `variables` of a level",
}


def refuse_add_on(report: Report, kind: str, name: str, at: Position, file: str = "") -> None:
    likely = (ours for words, ours in _BY_NAME.items() if re.search(words, name.lower()))
    ours = next(likely, _BY_KIND[kind]) if kind != "statevar" else _BY_KIND[kind]
    message = f"the {kind} `{name}` needs a Python add-on" + (f", `{file}`" if file else "")
    hint = f"modelc never runs a model's own code; in its language, use {ours}"
    report.error("E802", message, at, hint)
