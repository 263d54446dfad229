"""The cells of an xlsx workbook, as text."""

import io
import re
import warnings
import zipfile
from typing import Any

import openpyxl

from hazard.errors import InputError
from hazard.files.parsing.text import InputFile

MAX_ROWS = 1_048_576  # as in Excel
MAX_RATIO, ANY_RATIO_BYTES = 100, 50_000_000  # a sheet of numbers unpacks to some 10 times its size
_UNCALCULATED = re.compile(rb'(?<!t="str")><f>[^<]*</f>(?:<v ?/>|<v></v>|</c>)')


def read_sheets(file: InputFile, max_cells: int, max_bytes: int) -> list[list[tuple[int, list[str]]]]:
    """Each sheet's rows that are not empty, with their numbers. Visible sheets come first."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(file.data))
        max_bytes = min(max_bytes, max(MAX_RATIO * len(file.data), ANY_RATIO_BYTES))
        too_large = ValueError(f"it unpacks to more than {max_bytes / 1e6:,.0f} MB")
        if sum(item.file_size for item in archive.infolist()) > max_bytes:
            raise too_large
        sheets: list[list[tuple[int, list[str]]]] = []
        cells = characters = 0
        with warnings.catch_warnings(action="ignore"):
            values = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
            parts = (archive.read(name) for name in archive.namelist() if name.endswith(".xml"))
            uncalculated = any(b"<f>" in part and _UNCALCULATED.search(part) for part in parts)
            formulas = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True) if uncalculated else None
            for sheet in sorted(values, key=lambda sheet: sheet.sheet_state != "visible"):
                sheet.reset_dimensions()
                sheets.append([])
                for line, row in enumerate(sheet.values, 1):
                    if (cells := cells + len(row) + 1) > max_cells:
                        raise ValueError(f"it has more than {max_cells:,} cells")
                    if line > MAX_ROWS:
                        raise ValueError(f"a sheet has more than {MAX_ROWS:,} rows")
                    if any(texts := ["" if cell is None else str(cell).strip() for cell in row]):
                        sheets[-1].append((line, texts))
                        if (characters := characters + sum(map(len, texts))) > max_bytes:  # cells can share one text
                            raise too_large
                if formulas is not None:
                    _show_formulas(formulas[sheet.title], dict(sheets[-1]))
        return sheets
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        remedy = "Save it again as xlsx or CSV; if it is a zip archive, unpack it."
        raise InputError(f"unreadable workbook: {error}", remedy, file.place()) from None


def _show_formulas(sheet: Any, rows: dict[int, list[str]]) -> None:
    """A formula that no spreadsheet has calculated yet must not pass for an empty cell."""
    sheet.reset_dimensions()
    for line, row in enumerate(sheet.values, 1):
        for index, cell in enumerate(row if line in rows else ()):
            rows[line][index] = rows[line][index] or ("" if cell is None else str(cell).strip())
