# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel's impulse response, from each form that a file may have; see docs/formats.md."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import MAX_TAPS
from .tables import Table

RAW_SUFFIXES = ("cf32", "fc32", "cfile")

_REAL_NAMES = ("re", "real", "i", "tap", "taps", "h")
_IMAGINARY_NAMES = ("im", "imag", "imaginary", "q")
COLUMNS = _REAL_NAMES + _IMAGINARY_NAMES


def from_array(array: NDArray[Any]) -> NDArray[np.complex128]:
    """One row or one column of taps, or rows of a real and an imaginary part."""
    if array.size == max(array.shape, default=1):
        taps = array.ravel().astype(complex)
    elif array.shape[1:] == (2,) and not array.imag.any():
        taps = array[:, 0] + 1j * array[:, 1]
    else:
        raise ValueError(
            f"its shape is {array.shape}; give one row, one column, or columns named real and imag"
        )
    if not 1 <= taps.size <= MAX_TAPS:
        raise ValueError(f"it has {taps.size} taps, outside 1..{MAX_TAPS}")
    if not np.isfinite(taps).all():
        raise ValueError(f"tap {np.argmin(np.isfinite(taps)) + 1} is not a finite number")
    return taps


def from_raw(data: bytes) -> NDArray[np.complex128]:
    if len(data) % 8:
        raise ValueError(f"its {len(data)} bytes are not whole complex floats")
    return from_array(np.frombuffer(data, np.complex64))


def from_table(table: Table) -> NDArray[np.complex128]:
    if len(table.names) <= 1:
        width = max(len(row.cells) for row in table.rows)
        return from_array(np.transpose([table.column(index) for index in range(width)]))
    real = [index for index, name in enumerate(table.names) if name in _REAL_NAMES]
    imaginary = [index for index, name in enumerate(table.names) if name in _IMAGINARY_NAMES]
    has_own_axis = any(name.startswith(("delay", "time", "freq")) for name in table.names)
    if len(real) != 1 or len(imaginary) > 1 or has_own_axis:
        names = ", ".join(table.names)[:80]
        raise ValueError(f"its columns are {names}; give real and imag, a row for each sample")
    return from_array(table.column(real[0]) + 1j * sum(map(table.column, imaginary)))
