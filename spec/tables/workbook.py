"""One sheet of an `.xlsx` workbook, to records."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, time, timedelta
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from modelc.runtimes.base.limits import Limit
from modelc.spec.diagnostics import Position, Report, SpecError, mistake, suggest, too_large
from modelc.spec.encoding import plain
from modelc.spec.tables.records import Numeric, Records

SUFFIXES = (".xlsx", ".xlsm")
SAVE_AS = "open it in a spreadsheet, and save it as .xlsx with no password, or as CSV"

_LAST_ROW = 2**20  # of any sheet
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_STALE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
# The built-in formats that openpyxl does not know: East Asian dates and times, and Thai ones.
_DATE_FORMATS = frozenset((*range(27, 37), *range(50, 59), *range(71, 82)))
_PERCENT_FORMATS = (67, 68)
_STRICT = re.compile(rb"""(?<=["'])http://purl\.oclc\.org/ooxml/(\w+)/""")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_sheet(
    data: bytes, path: Path, sheet: str, named_at: Position, limit: Limit, report: Report
) -> Records:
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
            return _read(_transitional(data, archive), path, sheet, named_at, report)
    except (SpecError, MemoryError):
        raise
    except Exception:  # openpyxl lets through whatever a damaged part happens to raise
        message = f"`{path.name}` is damaged, or is not an .xlsx workbook"
        raise mistake("E102", message, named_at, SAVE_AS) from None


def _transitional(data: bytes, archive: zipfile.ZipFile) -> bytes:
    """Strict Open XML holds the same cells under other namespaces, which openpyxl does not know."""
    links = (name for name in archive.namelist() if name.endswith(".rels"))
    if not any(_STRICT.search(archive.read(name)) for name in links):
        return data
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as usual:
        for name in archive.namelist():
            part = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
            usual.writestr(name, part)
    return copy.getvalue()


def _read(data: bytes, path: Path, name: str, at: Position, report: Report) -> Records:
    archive = zipfile.ZipFile(io.BytesIO(data))
    sheet = _choose(_sheets(data, values=True), path, name, at)
    file = f"{path}#{sheet.title}"
    xml = archive.read(sheet._worksheet_path)  # a sheet that is streamed tells nothing of merges
    if _FORMULA.search(xml):
        main = "xl/workbook.xml"
        stale = main in archive.namelist() and bool(_STALE.search(archive.read(main)))
        _check_formulas(_sheets(data, values=False)[sheet.title], sheet, stale, file, report)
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
    # Add-ins keep their settings in very hidden sheets, which no menu shows.
    filled = [title for title in filled if sheets[title].sheet_state != "veryHidden"] or filled
    if len(filled) > 1:
        hint = f"name one, as in `{path.name}#{filled[0]}`: {suggest('', filled, 'sheets')}"
        raise mistake("E409", f"`{path.name}` has {len(filled)} sheets that are filled", at, hint)
    return sheets[(filled or list(sheets))[0]]


def _check_formulas(formulas: Any, values: Any, stale: bool, file: str, report: Report) -> None:
    """A program that works out no formula stores nothing, or 0 for each and marks it `stale`."""
    hint, first = "open the workbook in a spreadsheet, recalculate it and save it", None
    for (line, written), (_, stored) in zip(_rows(formulas), _rows(values), strict=True):
        for formula, cell in zip(written, stored, strict=True):
            if formula.data_type != "f":
                continue
            at = Position(file, line, formula.column)
            if cell.value is None and cell.data_type != "str":  # "str" is an empty text
                message = f"the formula in {formula.coordinate} has no stored value"
                raise mistake("E403", message, at, hint)
            first, stale = first or at, stale and cell.value == 0
    if stale and first:
        message = "every formula of this sheet is read as 0, and may never have been worked out"
        report.warn("W406", message, first, hint)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "n" and cell.style_array.numFmtId in _DATE_FORMATS:
        from openpyxl.utils.datetime import from_excel

        with suppress(OverflowError, ValueError):
            value = from_excel(value, cell.parent.parent.epoch)
    if isinstance(value, datetime):  # it is stored as a fraction of days, and so a little off
        moment = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        return str(moment.date() if moment.time() == time() else moment)
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, int | float):
        return plain(str(value)).strip()
    if isinstance(value, float):  # a spreadsheet has 15 digits, and the rest is rounding error
        value = float(f"{value:.15g}")
    percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format)
    if percent or cell.style_array.numFmtId in _PERCENT_FORMATS:  # 0.1 is shown as 10%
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
