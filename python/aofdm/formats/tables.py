# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads numbers as people, spreadsheets, NumPy and MATLAB save them."""

import csv
import io
import re
import unicodedata
from dataclasses import dataclass
from typing import Any, Collection, Optional

import numpy as np
from numpy.typing import NDArray

Line = tuple[int, str]
"""With its number."""

_BLANK = ",;| \t\"'"
_COMMENT = re.compile(r"(?:^\s*%|#(?![A-Z/0]+[!?]|N/A))")  # Not a spreadsheet's error.
_MISSING = {"n/a", "na", "null", "none"}


def load_npy(data: bytes) -> Optional[NDArray[Any]]:
    """The array in a `.npy` file; None if `data` is something else."""
    if not data.startswith(b"\x93NUMPY"):
        return None
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception:  # A damaged header raises whatever the parser inside meets first.
        raise ValueError("it is not a whole .npy file of numbers") from None
    if array.dtype.kind not in "iufc":
        raise ValueError(f"it holds {array.dtype}, not numbers")
    return array.astype(complex if array.dtype.kind == "c" else float)


def _number(cell: str) -> Optional[complex]:
    if "(" in cell and not re.search("[ij]", cell):  # To accountants (1) is -1.
        return None
    if re.fullmatch(r"[-+]?\d{1,3}(,\d{3})+\.\d*|[-+]?\d{1,3}(\.\d{3})+,\d*", cell):
        cell = cell.replace(min(",.", key=cell.index), "")  # That one marks thousands.
    try:
        return complex(re.sub(r"i(\)?)$", r"j\1", cell.lower().replace(",", ".")))
    except ValueError:
        return None


def _name(cell: str) -> str:
    """ "SNR (dB)" is snr_db."""
    return "_".join(re.findall(r"[a-z0-9]+", cell.lower()))


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    cells = [cell.strip(" \t'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


@dataclass(frozen=True)
class Table:
    names: list[str]
    """Of the columns, in lower case with underscores. Empty if there is no header."""
    rows: list[tuple[int, list[str]]]
    """Each row's line number, and its cells."""

    def column(self, index: int) -> NDArray[np.complex128]:
        values, marks = [], set()
        for line, cells in self.rows:
            cell = cells[index] if index < len(cells) else ""
            value = _number(cell)
            if value is None:
                raise ValueError(f"line {line}: {cell[:40]!r} is not a number")
            marks.update(re.findall("[.,]", cell)[-1:])
            if len(marks) > 1:
                raise ValueError(f"line {line}: {cell!r} mixes decimal points with commas")
            values.append(value)
        return np.array(values)

    def all_columns(self) -> NDArray[np.complex128]:
        width = max(len(cells) for _, cells in self.rows)
        return np.transpose([self.column(index) for index in range(width)])


def is_list(text: str) -> bool:
    """Whether it starts like a list of numbers or objects, and not like a [title]."""
    return bool(re.match(r"\s*\[\s*[-+.\d\[\]{(]", text))


def _lines(text: str) -> list[Line]:
    text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").replace("\x1a", "")
    if is_list(text):  # A list from JSON, Python or MATLAB: a row is a [...].
        text = re.sub(r"\] ?,?", "\n", " ".join(text.split())).replace("[", " ")
    text = re.sub(r"(?<=[\d.]) ([+-]) (?=[\d.]+(e[-+]?\d+)?[ij])", r"\1", text)  # "1 - 2i"
    return [(n, line) for n, line in enumerate(text.splitlines(), 1) if not line.startswith("```")]


def _holds_cells(line: str) -> bool:
    """Alone on a line, "" is how Pandas writes a missing value."""
    return bool(line.strip(_BLANK)) or line.strip() == '""'


def _without_comments(lines: list[Line]) -> list[Line]:
    bare = [(number, _COMMENT.split(line)[0]) for number, line in lines]
    return [(number, line) for number, line in bare if _holds_cells(line)]


def _header(line: str, known: Collection[str]) -> Optional[tuple[str, list[str]]]:
    """The separator and the names, if the line names a known column."""
    for separator in [mark for mark in ";\t|," if mark in line] + [";", " "]:
        joined = re.sub(r"\s+(?=[(\[]|dB\b)", "_", line) if separator == " " else line
        names = [_name(cell) for cell in _cells(joined, separator)]
        if any(name in known for name in names):
            return separator, names
    return None


def _with_header(lines: list[Line], known: Collection[str]) -> Optional[Table]:
    """The header is the last line before the numbers that names a known column.

    A comment counts only if no other line does, since numpy.savetxt writes it as one.
    """
    found = []
    for index, (_, line) in enumerate(lines):
        if header := _header(line.lstrip("#% "), known):
            found.append((not line.lstrip().startswith(("#", "%")), index, *header))
        elif found and re.match(r"[\s\"]*[-+.]*\d", line):
            break
    if not found:
        return None
    _, index, separator, names = max(found)
    rows = [(n, _cells(line, separator)) for n, line in _without_comments(lines[index + 1:])]
    for number, cells in rows:
        # Between spaces, nothing shows which cell is the missing one.
        if len(cells) > len(names) or (separator == " " and len(cells) < len(names)):
            raise ValueError(f"line {number} has {len(cells)} cells, but {len(names)} are named")
    return Table(names, rows)


def _is_title(line: str) -> bool:
    words = [word for word in re.split(r"[\s,;|\"]+", line) if word]
    numbers = sum(_number(w) is not None or w.lower() in _MISSING or w[0] in "#(" for w in words)
    return 2 * numbers < len(words)


def _without_header(lines: list[Line]) -> Table:
    """Where something else separates the cells, commas are decimal."""
    body = _without_comments(lines)
    start = next((i for i, (_, line) in enumerate(body) if not _is_title(line)), len(body))
    titles, body = body[:start], body[start:]
    text = "\n".join(line.strip() for _, line in body)
    separator = next((mark for mark in ";\t|" if mark in text), "," if "," in text else " ")
    if separator == "," and re.search(r"\d,\d+ +[-+\d]", text):
        separator = " "
    elif separator == "," and not re.search(r"[. ]|,[^\d]|,.*,", text):
        if all("," in line for _, line in body):
            raise ValueError(
                f"line {body[0][0]}: {body[0][1].strip()!r} may be one number or two;"
                " use a decimal point, or name the columns"
            )
        separator = " "
    rows = [(number, _cells(line.strip(), separator)) for number, line in body]
    names = [_name(cell) for cell in _cells(titles[-1][1], separator)] if titles and rows else []
    return Table(names if names and len(names) == len(rows[0][1]) else [], rows)


def read_table(text: str, known: Collection[str]) -> Table:
    """`known` are the column names that mark a header. The result has at least one row."""
    lines = _lines(text)
    table = _with_header(lines, known) or _without_header(lines)
    if not table.rows:
        raise ValueError("it has no numbers")
    return table
