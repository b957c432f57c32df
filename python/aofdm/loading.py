# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit and power loading for one user, on NumPy arrays; see docs/loading.md.

`cnr` is each carrier's SNR at power 1, or a `Report`. A stack of either is loaded in one
call, and its results have the same leading axes. `bits` and `power` may then have an entry
for each channel.

`levels[b]` is the SNR that b bits need, with `levels[0] == 0` and `inf` for a size that is
forbidden. `mask` limits the power: it is one number, or one for each carrier. With `group`,
so many adjacent carriers share one size and one power.
"""

import inspect
from dataclasses import dataclass
from typing import Any, Callable, Iterable, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._native import Infeasible, Report
from .support.arguments import Floats, floats, mask_for, one_number, one_whole, whole_numbers

__all__ = [
    "Infeasible", "Loading", "gap_levels", "max_margin", "max_rate", "methods", "min_ber",
    "min_power", "qam_levels", "register", "snr_gap", "waterfill",
]

Mask = Optional[ArrayLike]

_OPEN = object()  # For bits, when they are to be maximised.


@dataclass(frozen=True)
class Loading:
    """`bits` and `power` have an entry for each carrier; the rest, one for each channel."""

    bits: NDArray[np.int32]
    power: Floats
    rate: Any
    """The total bits. From `yu` it is the fractional rate that the power would allow."""
    margin_db: Any
    """From `max_margin`, how far every carrier is above its level. Otherwise 0."""
    iterations: Any
    """How often the method's main loop ran; 0 where it has none."""


def _stretched(name: str, values: Any, shape: tuple[int, ...]) -> Any:
    if isinstance(values, (int, float)) and not shape:  # NumPy would take longer than loading.
        return values
    array = floats(name, values)
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise ValueError(f"{name} has shape {array.shape}, which doesn't match cnr") from None


def _load(
    goal: str,
    cnr: Any,
    levels: Any,
    mask: Mask,
    method: str,
    group: int,
    bits: Any = _OPEN,
    power: Any = np.inf,
    ber: Any = 0,
) -> Loading:
    if isinstance(cnr, Report):
        cnr = cnr.cnr
    elif isinstance(cnr, (list, tuple)) and cnr and isinstance(cnr[0], Report):
        cnr = [report.cnr for report in cnr]
    cnr, levels = floats("cnr", cnr), floats("levels", levels)
    if cnr.ndim == 0 or cnr.size == 0:
        raise ValueError("cnr is empty" if cnr.ndim else "cnr must have an entry for each carrier")
    if levels.ndim != 1:
        raise ValueError("levels must be a list")
    stack, carriers = cnr.shape[:-1], cnr.shape[-1]

    limits = mask_for(cnr, mask)
    limits = limits.reshape(-1, carriers) if limits.ndim > 1 else limits.reshape(1, -1)
    demands = np.empty((*stack, 3))
    target = np.inf if bits is _OPEN else whole_numbers("bits", bits)
    demands[..., 0] = _stretched("bits", target, stack)
    demands[..., 1] = _stretched("power", power, stack)
    demands[..., 2] = _stretched("ber", ber, stack)

    rows = cnr.reshape(-1, carriers), levels, limits, demands.reshape(-1, 3)
    loaded, powers, *totals = _native.load(goal, *rows, str(method), one_whole("group", group))
    return Loading(
        loaded.reshape(cnr.shape),
        powers.reshape(cnr.shape),
        *(each.reshape(stack) if stack else each[0] for each in totals),
    )


def min_power(
    cnr: Any,
    levels: ArrayLike,
    bits: ArrayLike,
    mask: Mask = None,
    method: str = "auto",
    *,
    group: int = 1,
) -> Loading:
    """Carries exactly `bits` with the least total power, or raises `Infeasible`."""
    return _load("min_power", cnr, levels, mask, method, group, bits=bits)


def max_rate(
    cnr: Any,
    levels: ArrayLike,
    power: ArrayLike,
    mask: Mask = None,
    method: str = "auto",
    *,
    group: int = 1,
    ber: float = 1e-5,
) -> Loading:
    """Carries the most bits within a total of `power`.

    `ber` is the bit error rate that the levels stand for. Only `wyglinski` needs it.
    """
    return _load("max_rate", cnr, levels, mask, method, group, power=power, ber=ber)


def max_margin(
    cnr: Any,
    levels: ArrayLike,
    bits: ArrayLike,
    power: ArrayLike,
    mask: Mask = None,
    method: str = "auto",
    *,
    group: int = 1,
) -> Loading:
    """Carries `bits` within `power`, as far above the levels as can be.

    `method` is one for `min_power`. The margin is negative if the power is too little.
    """
    return _load("max_margin", cnr, levels, mask, method, group, bits=bits, power=power)


def min_ber(
    cnr: Any,
    power: ArrayLike,
    bits: int = 2,
    mask: Mask = None,
    method: str = "auto",
    *,
    group: int = 1,
) -> Floats:
    """The power for the least bit error rate, with `bits` on every carrier."""
    return _load("min_ber", cnr, [], mask, method, group, bits=bits, power=power).power


def waterfill(cnr: Any, power: ArrayLike, mask: Mask = None) -> Floats:
    """The power on each carrier that gives the most Shannon capacity."""
    return _load("waterfill", cnr, [], mask, "", 1, power=power).power


def snr_gap(ser: float) -> float:
    """The linear gap of uncoded QAM at a symbol error rate. For 1e-5 it is 6.95."""
    return _native.snr_gap(ser)


def _adjusted(
    levels: ArrayLike, coding_gain_db: float, margin_db: float, sizes: Optional[Iterable[int]]
) -> Floats:
    for name, value in ("coding_gain_db", coding_gain_db), ("margin_db", margin_db):
        if not abs(value) <= 100:
            raise ValueError(f"{name} is {value}, outside -100..100")
    listed: list[Any] = list(sizes) if isinstance(sizes, Iterable) else [sizes]
    allowed = [] if sizes is None else [0, *whole_numbers("sizes", listed).astype(int)]
    return _native.keep_sizes(levels, allowed) * 10 ** ((margin_db - coding_gain_db) / 10)


def gap_levels(
    gap: float = 6.95,
    max_bits: int = 10,
    *,
    coding_gain_db: float = 0,
    margin_db: float = 0,
    sizes: Optional[Iterable[int]] = None,
) -> Floats:
    """The levels `gap * (2**b - 1)`. The gap is linear. Sizes not in `sizes` are forbidden."""
    levels = _native.gap_levels(one_number("gap", gap), one_whole("max_bits", max_bits))
    return _adjusted(levels, coding_gain_db, margin_db, sizes)


def qam_levels(
    ber: float = 1e-5,
    max_bits: int = 10,
    *,
    coding_gain_db: float = 0,
    margin_db: float = 0,
    sizes: Optional[Iterable[int]] = None,
) -> Floats:
    """The SNRs at which Gray-coded rectangular QAM has exactly `ber`."""
    levels = _native.qam_levels(one_number("ber", ber), one_whole("max_bits", max_bits))
    return _adjusted(levels, coding_gain_db, margin_db, sizes)


def methods(goal: str) -> list[str]:
    """The methods that "min_power", "max_rate", "max_margin" or "min_ber" accepts."""
    return _native.method_names("min_power" if goal == "max_margin" else goal)


def register(goal: str, name: str, function: Callable[..., Any]) -> None:
    """Makes `function` a method that is usable wherever a name is, the link included.

    It is called like the goal's own function, on one channel: `(cnr, levels, bits)` for
    "min_power", `(cnr, levels, power)` for "max_rate", `(cnr, power, bits)` for "min_ber".
    If it has a parameter `mask`, that gets a limit for each carrier, or None.

    It returns the bits, `(bits, power)`, or a `Loading`; for "min_ber", the power.
    """
    goal = "min_power" if goal == "max_margin" else goal
    if not callable(function):
        raise ValueError(f"function is {function!r}, which can't be called")
    parameters = inspect.signature(function).parameters.values()
    takes_mask = any(p.name == "mask" or p.kind == p.VAR_KEYWORD for p in parameters)

    def call(cnr: Floats, levels: Floats, mask: Floats, bits: float, power: float) -> Any:
        if mask.size and not takes_mask:
            raise ValueError(f"method {name!r} has no parameter 'mask', so it can't honour one")
        extra = {"mask": np.resize(mask, cnr.shape) if mask.size else None} if takes_mask else {}
        if goal == "min_ber":
            return [], floats("its result", function(cnr, power, int(bits), **extra))
        result = function(cnr, levels, power if goal == "max_rate" else int(bits), **extra)
        if hasattr(result, "bits"):
            result = result.bits, getattr(result, "power", [])
        elif not (isinstance(result, tuple) and len(result) == 2 and np.ndim(result[0])):
            result = result, []
        loaded = whole_numbers(f"the result of method {name!r}", result[0])
        return loaded, floats("power", result[1])

    _native.register_method(goal, name, call)
