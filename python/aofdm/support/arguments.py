# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns what a caller passes into arrays and numbers, or says what is wrong with it.

The core knows each argument's range. These only make sure that the argument gets there.
"""

from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_MOST = 10**9


def real(name: str, values: Any) -> NDArray[Any]:
    """In the type that they have."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers, in rows of one length, not {array.dtype}")
    return array


def floats(name: str, values: Any) -> Floats:
    """What a masked array hides becomes 0."""
    values = values.filled(0) if hasattr(values, "filled") else values
    return real(name, values).astype(np.float64, copy=False)


def whole_numbers(name: str, values: Any) -> Any:
    """A plain int stays one, since NumPy would take longer than loading a channel."""
    if isinstance(values, int) and 0 <= values <= _MOST:
        return values
    array = floats(name, values)
    if not ((array >= 0) & (array <= _MOST) & (array == np.floor(array))).all():
        raise ValueError(f"{name} is {values}, not a whole number in 0..{_MOST}")
    return array


def one_number(name: str, value: Any) -> float:
    if isinstance(value, Real) or (np.ndim(value) == 0 and np.asarray(value).dtype.kind in "biuf"):
        return float(value)
    raise ValueError(f"{name} must be one number, not {value!r:.40}")


def one_whole(name: str, value: Any, most: int = _MOST) -> int:
    number = int(value) if isinstance(value, (int, Integral)) else one_number(name, value)
    if not 0 <= number <= most or number != int(number):
        raise ValueError(f"{name} is {value}, not a whole number in 0..{most}")
    return int(number)


def mask_for(cnr: Floats, mask: Any) -> Floats:
    """One number, one for each carrier, or one for each entry of `cnr`. Empty for None."""
    limits = np.empty(0) if mask is None else floats("mask", mask)
    if mask is not None and limits.shape not in ((), cnr.shape[-1:], cnr.shape):
        raise ValueError(f"mask has shape {limits.shape}, which doesn't match cnr")
    return limits


def require_bits(array: NDArray[Any]) -> None:
    if not ((array == 0) | (array == 1)).all():
        raise ValueError("bits must hold only 0 and 1")
