"""The outcome of a comparison of meaning."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

Lines = tuple[str, ...]
# An `aside` differs, but changes nothing that happens in a run.
Status = Literal["same", "differs", "aside"]


@dataclass(frozen=True)
class Row:
    section: str
    label: str
    a: Lines | None  # None where that side has no such thing
    b: Lines | None
    status: Status
    note: str = ""


@dataclass(frozen=True, repr=False)
class Difference:
    """What `modelc.diff` returns. Printing it gives the command's table."""

    kind: Literal["specs", "paradigms"]
    a: str
    b: str
    rows: tuple[Row, ...]
    verdict: str
    methods: tuple[str, str]
    same_law: bool | None = None  # of the methods, if both can run one and the same model
    code: tuple[str, str] | None = None  # the generated modules, on request

    @property
    def differences(self) -> tuple[Row, ...]:
        return tuple(row for row in self.rows if row.status == "differs")

    @property
    def same(self) -> bool:
        """Whether two specs are one model, or two methods have one law."""
        return not self.differences

    def as_json(self) -> dict[str, Any]:
        return {"same": self.same, **asdict(self)}

    def __repr__(self) -> str:
        from modelc.analysis.diff.show import show

        return show(self)
