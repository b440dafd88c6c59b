"""One sheet of an `.xlsx` workbook, to records."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from modelc.runtimes.base.limits import Limit
from modelc.spec.diagnostics import Position, SpecError, mistake, suggest, too_large
from modelc.spec.encoding import plain
from modelc.spec.tables.records import Numeric, Records

SUFFIXES = (".xlsx", ".xlsm")
SAVE_AS = "open it in a spreadsheet, and save it as .xlsx with no password, or as CSV"

_LAST_ROW = 2**20  # of any sheet
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_STALE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_sheet(data: bytes, path: Path, sheet: str, named_at: Position, limit: Limit) -> Records:
    """With no `sheet` named, the workbook must have just one that holds anything."""
    if find_spec("openpyxl") is None:
        message = f"`{path.name}` needs openpyxl, which comes with modelc's `excel` extra"
        hint = 'run `pip install ".[excel]"` in the folder that modelc was installed from'
        raise mistake("E414", message, named_at, f"{hint}, or save the table as CSV")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which no table needs
            if sum(part.file_size for part in archive.infolist()) > limit.amount * 2**20:
                message = f"`{path}` is larger than {limit.amount:g} MB when unpacked"
                raise too_large(message, named_at, limit, "save it as CSV")
            return _read(data, archive, path, sheet, named_at)
    except (SpecError, MemoryError):
        raise
    except Exception:  # openpyxl lets through whatever a damaged part happens to raise
        message = f"`{path.name}` is damaged, or is not an .xlsx workbook"
        raise mistake("E102", message, named_at, SAVE_AS) from None


def _read(data: bytes, archive: zipfile.ZipFile, path: Path, name: str, at: Position) -> Records:
    sheet = _choose(_sheets(data, values=True), path, name, at)
    file = f"{path}#{sheet.title}"
    xml = archive.read(sheet._worksheet_path)  # a sheet that is streamed tells nothing of merges
    if _FORMULA.search(xml):
        # Programs that work out no formula store nothing, or 0 and a request to work them all out.
        main = "xl/workbook.xml"
        stale = main in archive.namelist() and bool(_STALE.search(archive.read(main)))
        _refuse_uncalculated(_sheets(data, values=False)[sheet.title], sheet, stale, file)
    rows = {line: list(map(_text, cells)) for line, cells in _rows(sheet) if cells}
    for span in _MERGED.findall(xml):
        _fill_down(rows, span.decode())
    lines = [line for line, row in rows.items() if any(row) and not re.match(r"#(\s|$)", row[0])]
    return Records(file, [rows[line] for line in lines], lines)


def _sheets(data: bytes, values: bool) -> dict[str, Any]:
    """The sheets, with each formula's stored value or else with the formula."""
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), True, data_only=values, keep_links=False)
    return {sheet.title: sheet for sheet in book.worksheets}


def _rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs state a size that would cut the table short
    return zip(range(1, _LAST_ROW + 1), sheet.iter_rows(), strict=False)


def _choose(sheets: dict[str, Any], path: Path, name: str, at: Position) -> Any:
    if name:
        for title, sheet in sheets.items():
            if plain(title).strip().casefold() == name.strip().casefold():
                return sheet
        message = f"`{path.name}` has no sheet `{name}`"
        raise mistake("E409", message, at, suggest(name, sheets, "sheets"))
    filled = [
        title
        for title, sheet in sheets.items()
        if any(_text(cell) for _, cells in _rows(sheet) for cell in cells)
    ]
    if len(filled) > 1:
        hint = f"name one, as in `{path.name}#{filled[0]}`: {suggest('', filled, 'sheets')}"
        raise mistake("E409", f"`{path.name}` has {len(filled)} sheets that are filled", at, hint)
    return sheets[(filled or list(sheets))[0]]


def _refuse_uncalculated(formulas: Any, values: Any, stale: bool, file: str) -> None:
    for (line, written), (_, stored) in zip(_rows(formulas), _rows(values), strict=True):
        for formula, cell in zip(written, stored, strict=True):
            absent = cell.value is None and cell.data_type != "str"  # "str" is an empty text
            if formula.data_type == "f" and (absent or (stale and cell.value == 0)):
                message = f"the formula in {formula.coordinate} has no stored value"
                hint = "open the workbook in a spreadsheet, recalculate it and save it"
                raise mistake("E403", message, Position(file, line, formula.column), hint)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime):  # it is stored as a fraction of days, and so a little off
        moment = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        return str(moment.date() if moment.time() == time() else moment)
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, int | float):
        return plain(str(value)).strip()
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):  # 0.1 is shown as 10%
        return Numeric(f"{Decimal(repr(value)).scaleb(2):f}%")
    if value % 1 or not abs(value) < 2**63:
        return Numeric(repr(value))
    # An id such as `01` is often the number 1, shown with the format `00`.
    padded = re.fullmatch(r"(0+)(;.*)?", cell.number_format)
    return str(int(value)).zfill(len(padded[1]) if padded else 0)


def _fill_down(rows: dict[int, list[str]], span: str) -> None:
    """Repeats a merged cell's value in each of its rows, which would otherwise read as empty."""
    from openpyxl.utils import range_boundaries

    left, top, _, bottom = (each or 1 for each in range_boundaries(span))
    value = rows.get(top, [])[left - 1 : left]
    for line in range(top + 1, min(bottom, _LAST_ROW) + 1) if value else ():
        if any(row := rows.get(line, [])):
            row += [""] * (left - len(row))
            row[left - 1] = value[0]
