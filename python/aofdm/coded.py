# SPDX-License-Identifier: GPL-3.0-or-later
"""Convolutional codes and Bockelmann's coded loading; see docs/coded-loading.md.

Rates and SNRs are those of a complex carrier. `cnr` and `mask` are as in `loading`, for one
channel.
"""

from dataclasses import dataclass
from typing import Any, Iterable, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from .ldpc import Bits
from .loading import Mask, gap_levels
from .support.arguments import Floats, floats, mask_for, one_number, one_whole, real, require_bits

__all__ = ["Code", "Decoded", "Loading", "Mode", "codes", "max_rate", "min_power", "modes"]

_core = _native.coded


def codes() -> list[str]:
    """The names that `Code` takes."""
    return list(_core.code_names())


@dataclass(frozen=True)
class Decoded:
    bits: Bits
    """The messages, (..., k)."""
    ok: NDArray[np.bool_]
    """For each word, whether `llr` expects under half a wrong bit."""
    llr: NDArray[np.float32]
    """The a-posteriori log-likelihood ratio of each message bit."""


class Code:
    """A terminated convolutional code with its interleaver, for `k` message bits.

    By default `n` is what the code needs, with its tail. A larger `n` repeats bits, and a
    smaller one punctures further.
    """

    def __init__(self, name: str, k: int, n: Optional[int] = None) -> None:
        self.name = str(name)
        self.k: int = one_whole("k", k)
        whole = _core.sent_bits_for(self.name, self.k)
        self.n: int = whole if n is None else one_whole("n", n)
        if self.n < self.k:
            raise ValueError(f"n is {n}, but {k} message bits need at least as many")
        self.rate: float = _core.rate_of(self.name)
        """The rate in the code's name."""

    def encode(self, bits: ArrayLike) -> Bits:
        """Turns (..., k) zeros and ones into (..., n)."""
        messages = real("bits", bits)
        require_bits(messages)
        return _core.encode(self.name, messages, self.k, self.n)

    def decode(self, llr: ArrayLike) -> Decoded:
        """Decodes (..., n) log-likelihood ratios by BCJR. Positive means 1, and 0 is erased."""
        return Decoded(*_core.decode(self.name, real("llr", llr), self.k, self.n))

    def __repr__(self) -> str:
        return f"Code({self.name!r}, k={self.k}, n={self.n})"


@dataclass(frozen=True)
class Mode:
    code: str
    bits: int
    """Of its square QAM."""
    rate: float
    """The message bits on a carrier."""
    snr: float
    """Where 1% of frames of 512 carriers fail. It is linear."""
    on_hull: bool
    """Whether it is on the lower convex hull of (rate, snr)."""


def modes(constraint_length: int = 7, most_rate: float = 8) -> list[Mode]:
    """Each constellation with each code and with none, by growing SNR."""
    limits = one_whole("constraint_length", constraint_length), one_number("most_rate", most_rate)
    return [Mode(*row) for row in _core.modes(*limits)]


@dataclass(frozen=True)
class Loading:
    """The arrays have an entry for each carrier."""

    code: str
    """The outer code."""
    bits: NDArray[np.int32]
    power: Floats
    rate: float
    """The message bits in an OFDM symbol. The code's tail comes out of these."""
    local_bits: NDArray[np.int32]
    """From the first step, in which each carrier has a code of its own."""
    local_code_rates: Floats
    """Likewise; 0 on a silent carrier."""


def _load(
    cnr: Any,
    mask: Mask,
    sizes: Optional[Iterable[int]],
    constraint_length: int,
    margin_db: float,
    most_rate: float,
    bits: float = np.inf,
    power: float = np.inf,
) -> Loading:
    cnr = floats("cnr", cnr.cnr if isinstance(cnr, _native.Report) else cnr)
    if cnr.ndim != 1:
        raise ValueError(f"cnr has shape {cnr.shape}, not an entry for each carrier")
    allowed = np.empty(0) if sizes is None else gap_levels(max_bits=_native.MAX_BITS, sizes=sizes)
    options = (
        one_whole("constraint_length", constraint_length),
        one_number("margin_db", margin_db),
        one_number("most_rate", most_rate),
    )
    return Loading(*_core.load(cnr, allowed, mask_for(cnr, mask), bits, power, *options))


def min_power(
    cnr: Any,
    bits: float,
    mask: Mask = None,
    *,
    constraint_length: int = 7,
    sizes: Optional[Iterable[int]] = None,
    margin_db: float = 0,
    most_rate: float = 8,
) -> Loading:
    """Carries at least `bits` message bits in an OFDM symbol, or raises `loading.Infeasible`.

    `sizes` lists the allowed constellations, of which only even ones are used. No carrier gets
    more than `most_rate` message bits.
    """
    target = one_number("bits", bits)
    if target == np.inf:
        raise ValueError("bits is inf; for the most bits, use max_rate")
    return _load(cnr, mask, sizes, constraint_length, margin_db, most_rate, bits=target)


def max_rate(
    cnr: Any,
    power: float,
    mask: Mask = None,
    *,
    constraint_length: int = 7,
    sizes: Optional[Iterable[int]] = None,
    margin_db: float = 0,
    most_rate: float = 8,
) -> Loading:
    """Searches for the largest target that `min_power` meets within a total of `power`."""
    budget = one_number("power", power)
    return _load(cnr, mask, sizes, constraint_length, margin_db, most_rate, power=budget)
