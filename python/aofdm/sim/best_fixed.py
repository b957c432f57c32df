# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds, with hindsight, the fixed mode and frame length that deliver the most."""

import warnings
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Callable

from .._native import Numerology
from .capacity import Gains, fixed_mode_bound
from .results import LinkResult
from .simulation import simulate

RATES = ("1/2", "2/3", "3/4", "5/6")
FRAME_SYMBOLS = (2048, 1024, 512, 256, 128)

# A shorter frame has never been seen to lift a mode by more than this.
_CLOSE = 0.85


@dataclass(frozen=True)
class FixedChoice:
    mode: str
    frame_symbols: int
    result: LinkResult


def best_fixed(
    gains: Gains, snr: float, announce: Callable[[str], Any] = str, **link: Any
) -> FixedChoice:
    """`gains` come from a run of `simulate(snr=snr, **link)`. `announce` gets each try's name.

    Modes are tried in the order of a bound on their goodput, until the bound rules out the
    rest. Those that come close get shorter frames, for as long as that helps.
    """
    numerology = link.get("numerology", Numerology())
    carriers_per_sample = len(numerology.data_carriers) / numerology.symbol_samples
    bounds = {
        f"{bits}:{rate}": fixed_mode_bound(gains, snr, bits, float(Fraction(rate)))
        for bits in range(1, 13)
        for rate in RATES
    }

    def attempt(mode: str, symbols: int) -> FixedChoice:
        announce(f"{mode}, {symbols} symbols")
        options: dict[str, Any] = {**link, "fixed": mode, "frame_symbols": symbols}
        with warnings.catch_warnings():  # The loader's options are meant to have no effect.
            warnings.filterwarnings("ignore", ".* has no effect")
            return FixedChoice(mode, symbols, simulate(snr=snr, **options))

    def goodput(choice: FixedChoice) -> float:
        return choice.result.goodput

    tries: list[FixedChoice] = []
    for mode in sorted(bounds, key=lambda name: -bounds[name]):
        if tries and bounds[mode] * carriers_per_sample <= max(map(goodput, tries)):
            break
        tries.append(attempt(mode, FRAME_SYMBOLS[0]))

    best = max(tries, key=goodput)
    for choice in sorted(tries, key=goodput, reverse=True):
        if goodput(choice) < _CLOSE * goodput(best):
            break
        for symbols in FRAME_SYMBOLS[1:]:
            shorter = attempt(choice.mode, symbols)
            if goodput(shorter) <= goodput(choice):
                break
            choice = shorter
        best = max(best, choice, key=goodput)
    return best
