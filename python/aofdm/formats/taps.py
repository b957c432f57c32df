# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a channel's impulse response; see docs/formats.md."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .files import AnyPath, decode_text, naming
from .tables import Table, load_npy, read_table

MAX_TAPS = 4096

_REAL_NAMES = {"re", "real", "i", "tap", "taps", "h"}
_IMAGINARY_NAMES = {"im", "imag", "imaginary", "q"}


def parse_taps(path: AnyPath, data: bytes) -> NDArray[np.complex128]:
    """The taps in a text table, a JSON list, a `.npy` array or a raw `.cf32` file."""
    with naming(path):
        if (array := load_npy(data)) is not None:
            taps = _from_array(array.astype(complex))
        elif Path(path).suffix.lower() in (".cf32", ".fc32", ".cfile"):
            if len(data) % 8:
                raise ValueError(f"its {len(data)} bytes are not whole complex floats")
            taps = np.frombuffer(data, np.complex64).astype(complex)
        else:
            taps = _from_table(read_table(decode_text(data), _REAL_NAMES | _IMAGINARY_NAMES))
        if not 1 <= taps.size <= MAX_TAPS:
            raise ValueError(f"it has {taps.size} taps, outside 1..{MAX_TAPS}")
        if not np.isfinite(taps).all():
            raise ValueError(f"tap {np.argmin(np.isfinite(taps)) + 1} is not a finite number")
    return taps


def _from_array(array: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """One row or one column of taps, or rows of a real and an imaginary part."""
    if array.size == max(array.shape, default=1):
        return array.ravel()
    if array.shape[1:] == (2,) and not array.imag.any():
        return array[:, 0] + 1j * array[:, 1]
    raise ValueError(
        f"its shape is {array.shape}; give one row, one column, or columns named real and imag"
    )


def _from_table(table: Table) -> NDArray[np.complex128]:
    if len(table.names) <= 1:
        return _from_array(table.all_columns())
    real = [index for index, name in enumerate(table.names) if name in _REAL_NAMES]
    imaginary = [index for index, name in enumerate(table.names) if name in _IMAGINARY_NAMES]
    timed = any(name.startswith(("delay", "time")) for name in table.names)
    if len(real) != 1 or len(imaginary) > 1 or timed:
        names = ", ".join(table.names)[:80]
        raise ValueError(f"its columns are {names}; give real and imag, a row for each sample")
    return table.column(real[0]) + 1j * sum(map(table.column, imaginary))
