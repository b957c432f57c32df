# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a channel's impulse response as people save it; see docs/formats.md."""

import io
import re
from pathlib import Path
from typing import Optional

import numpy as np
from numpy.typing import NDArray

from .files import AnyPath, decode_text, read_bytes

MAX_TAPS = 4096

Line = tuple[int, str]
"""With its number."""

_REAL_NAMES = {"re", "real", "i", "tap", "taps", "h", "gain"}
_IMAGINARY_NAMES = {"im", "imag", "imaginary", "q"}


def read_taps(path: AnyPath) -> NDArray[np.complex128]:
    """The taps in a text table, a JSON list, a `.npy` array or a raw `.cf32` file."""
    data = read_bytes(path)
    try:
        if data.startswith(b"\x93NUMPY"):
            taps = _from_array(_load_array(data))
        elif Path(path).suffix.lower() in (".cf32", ".fc32", ".cfile"):
            if len(data) % 8:
                raise ValueError(f"its {len(data)} bytes are not whole complex floats")
            taps = np.frombuffer(data, np.complex64).astype(complex)
        else:
            taps = _from_text(decode_text(data))
        if not 1 <= taps.size <= MAX_TAPS:
            raise ValueError(f"it has {taps.size} taps, outside 1..{MAX_TAPS}")
        if not np.isfinite(taps).all():
            raise ValueError(f"tap {np.argmin(np.isfinite(taps)) + 1} is not a finite number")
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return taps


def _load_array(data: bytes) -> NDArray[np.generic]:
    try:
        array: NDArray[np.generic] = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception:  # A damaged header raises whatever the parser inside meets first.
        raise ValueError("it is not a whole .npy file of numbers") from None
    return array


def _from_array(array: NDArray[np.generic]) -> NDArray[np.complex128]:
    """One row or one column of taps, or rows of a real and an imaginary part."""
    if array.dtype.kind not in "iufc":
        raise ValueError(f"it holds {array.dtype}, not numbers")
    table = array.astype(complex)
    if table.size == max(table.shape, default=1):
        return table.ravel()
    if table.shape[1:] == (2,) and not table.imag.any():
        return table[:, 0] + 1j * table[:, 1]
    raise ValueError(
        f"its shape is {table.shape}; give one row, one column, or columns named real and imag"
    )


def _number(cell: str) -> Optional[complex]:
    try:
        return complex(re.sub(r"i$", "j", cell.lower().replace(",", ".")))
    except ValueError:
        return None


def _lines(text: str) -> list[Line]:
    """The lines that hold something, without comments, brackets and quotes."""
    text = text.replace("\N{MINUS SIGN}", "-").replace("\x1a", "")
    if text.lstrip().startswith("["):  # A list from JSON, Python or MATLAB: a row is a [...].
        text = re.sub(r"\] ?,?", "\n", " ".join(text.split()))
    lines = []
    for number, line in enumerate(text.splitlines(), 1):
        line = re.sub(r'"([^",]*),(\d[^",]*)"', r"\1.\2", re.split("[#%]", line)[0])
        line = re.sub(r"""[\[\]()'"]""", " ", line)
        line = re.sub(r" ([+-]) +(?=[\d.])", r"\1", line).strip()  # MATLAB's "1 - 2i".
        if line.strip(",;| \t"):
            lines.append((number, line))
    return lines


def _starts_with_number(line: str) -> bool:
    return _number(re.split(r"[\s,;|]", line.lstrip(",;| \t"))[0]) is not None


def _separator(titles: list[Line], body: list[Line]) -> str:
    """A pattern for what separates cells. Where that is not a comma, commas are decimal."""
    lines = [line for _, line in body]
    if any(re.search(r"[;|\t]", line) for line in lines):
        return r"[;|\t]"
    if any(re.search(r"\d,\d+\s+[-+\d]", line) for line in lines):
        return r"\s+"
    one_each = all(re.fullmatch(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?", line) for line in lines)
    if one_each and not (titles and "," in titles[-1][1]):
        if all("," in line for line in lines) and not titles:
            raise ValueError(
                f"line {body[0][0]}: {lines[0]!r} may be one number or two;"
                " use a decimal point, or name the columns"
            )
        return r"\s+"
    return r",\s*|\s+(?![\s,])"


def _from_text(text: str) -> NDArray[np.complex128]:
    lines = _lines(text)
    start = next((i for i, (_, line) in enumerate(lines) if _starts_with_number(line)), None)
    if start is None:
        raise ValueError("it has no numbers")
    titles, body = lines[:start], lines[start:]
    separator = _separator(titles, body)

    def cells(line: str) -> list[str]:
        return [cell.strip() for cell in re.split(separator, line.strip(",;| \t"))]

    rows: list[list[Optional[complex]]] = []
    for number, line in body:
        row = [_number(cell) for cell in cells(line)]
        if None in row:
            bad = cells(line)[row.index(None)]
            raise ValueError(f"line {number}: {bad[:40]!r} is not a number")
        if rows and len(row) != len(rows[0]):
            raise ValueError(f"line {number} has {len(row)} numbers, not {len(rows[0])}")
        rows.append(row)
    names = cells(titles[-1][1].lower()) if titles else []
    if titles and titles[-1][1][0] in ",;":  # Pandas gives its column of row numbers no name.
        names = [""] * (len(rows[0]) - len(names)) + names
    return _by_names(np.array(rows), names)


def _by_names(table: NDArray[np.complex128], names: list[str]) -> NDArray[np.complex128]:
    if len(names) != table.shape[1] or len(names) == 1:
        return _from_array(table)
    real = [column for column, name in zip(table.T, names) if name in _REAL_NAMES]
    imaginary = [column for column, name in zip(table.T, names) if name in _IMAGINARY_NAMES]
    timed = any(re.match("delay|time", name) for name in names)
    if len(real) != 1 or len(imaginary) > 1 or timed:
        raise ValueError(
            f"its columns are {', '.join(names)[:80]}; give real and imag, a row for each sample"
        )
    taps: NDArray[np.complex128] = real[0] + 1j * sum(imaginary)
    return taps
