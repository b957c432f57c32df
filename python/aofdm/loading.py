# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit and power loading for one user, on NumPy arrays.

`cnr` is each carrier's SNR at power 1. `levels[b]` is the SNR that b bits need, with
`levels[0] == 0` and `inf` for a size that is forbidden. `mask` limits the power: it is one
number, or one for each carrier.
"""

from dataclasses import dataclass
from typing import Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._native import Infeasible

__all__ = ["Infeasible", "Loading", "gap_levels", "max_rate", "methods", "min_power", "waterfill"]


@dataclass(frozen=True)
class Loading:
    """Bits and power for each carrier."""

    bits: NDArray[np.int32]
    power: NDArray[np.float64]


def _vector(name: str, values: ArrayLike) -> NDArray[np.float64]:
    vector = np.asarray(values)
    if vector.dtype.kind not in "biuf" or vector.ndim != 1:
        raise ValueError(f"{name} must be a list of real numbers")
    return vector.astype(np.float64, copy=False)


def _mask(mask: Optional[ArrayLike]) -> NDArray[np.float64]:
    if mask is None:
        return np.empty(0)
    limits = _vector("mask", np.atleast_1d(mask))
    if limits.size == 0:
        raise ValueError("mask is empty")
    return limits


def methods(goal: str) -> list[str]:
    """The methods that "min_power" or "max_rate" accepts."""
    return list(_native.method_names(goal))


def gap_levels(gap: float = 6.95, max_bits: int = 10) -> NDArray[np.float64]:
    """The levels `gap * (2**b - 1)`. The gap is linear, not in dB."""
    return np.array(_native.gap_levels(gap, max_bits))


def min_power(
    cnr: ArrayLike,
    levels: ArrayLike,
    bits: int,
    mask: Optional[ArrayLike] = None,
    method: str = "auto",
) -> Loading:
    """Carries exactly `bits` with the least total power, or raises `Infeasible`."""
    if not (0 <= bits <= 1e9 and bits == int(bits)):
        raise ValueError(f"bits is {bits}, not a whole number in 0..1000000000")
    problem = _vector("cnr", cnr), _vector("levels", levels), _mask(mask)
    return Loading(*_native.min_power(*problem, int(bits), method))


def max_rate(
    cnr: ArrayLike,
    levels: ArrayLike,
    power: float,
    mask: Optional[ArrayLike] = None,
    method: str = "auto",
) -> Loading:
    """Carries the most bits within a total of `power`."""
    problem = _vector("cnr", cnr), _vector("levels", levels), _mask(mask)
    return Loading(*_native.max_rate(*problem, power, method))


def waterfill(
    cnr: ArrayLike, power: float, mask: Optional[ArrayLike] = None
) -> NDArray[np.float64]:
    """The power on each carrier that gives the most Shannon capacity."""
    return _native.waterfill(_vector("cnr", cnr), power, _mask(mask))
