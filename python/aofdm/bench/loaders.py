# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares the loading methods: their loss from the optimum, and their time.

Times are for one channel of a stack, in one Python call, with the checks of its arguments.
"""

from functools import partial
from typing import Any

import numpy as np

from .. import loading
from ..sim.draws import rayleigh
from ..support.arguments import Floats
from ..support.progress import Progress, reporting
from .table import Table
from .timing import seconds_each, take_turns

GAP, QAM = loading.gap_levels(6.95, 10), loading.qam_levels(1e-5, 10)

_UNITS = {"min_power": "dB", "max_rate": "%", "min_ber": "%"}
_CASES = [(goal, method) for goal in _UNITS for method in loading.methods(goal)]


def _bound(cnr: Floats, power: Floats) -> Floats:
    """Mahmood's, for 16-QAM."""
    return np.exp(-0.1 * cnr * power).mean(axis=1)


def measure_methods(quick: bool, progress: Progress) -> Table:
    """4 bits on each carrier at 25 dB; power 1 on each at 25 dB; or 16-QAM at 15 dB under a
    mask of 1.5. The loss is in dB of power, in percent of the rate, or in percent of BER."""
    small, large = rayleigh(200, 64, 25), rayleigh(50, 512 if quick else 4096, 25, 256)

    def solve(goal: str, method: str, levels: Floats, cnr: Floats) -> Any:
        carriers = cnr.shape[-1]
        if goal == "min_power":
            return loading.min_power(cnr, levels, 4 * carriers, method=method)
        if goal == "max_rate":
            return loading.max_rate(cnr, levels, carriers, method=method)
        return loading.min_ber(cnr / 10, carriers, 4, 1.5, method)

    def loss(goal: str, method: str, levels: Floats) -> float:
        got, best = (solve(goal, name, levels, small) for name in (method, "auto"))
        if goal == "min_power":
            excess = 10 * np.log10(got.power.sum(axis=1) / best.power.sum(axis=1))
        elif goal == "max_rate":
            excess = 100 * (1 - got.rate / best.rate)
        else:
            excess = 100 * (_bound(small / 10, got) / _bound(small / 10, best) - 1)
        return round(float(excess.mean()), 4) + 0.0

    rows = []
    for goal, method in reporting(_CASES, progress):
        timed = partial(solve, goal, method, GAP)
        rows.append({
            "case": f"{goal} {method}",
            "unit": _UNITS[goal],
            "loss_on_gap_levels": loss(goal, method, GAP),
            "loss_on_qam_levels": loss(goal, method, QAM),
            "us_for_64_carriers": 1e6 * seconds_each(timed, small, quick),
            f"us_for_{large.shape[1]}": 1e6 * seconds_each(timed, large, quick),
        })
    return Table("methods", "us_for_64_carriers", rows)


def measure_auto(quick: bool, progress: Progress) -> Table:
    """Least power for 6 bits on each carrier. The cases take turns."""
    even = loading.gap_levels(6.95, 8, sizes=[2, 4, 6, 8])
    base, qam = "auto, gap levels", "auto, QAM levels"
    cases = {  # The method, the levels, the carriers, and the case to compare with.
        base: ("auto", GAP, 4096, base),
        "heap-greedy, gap levels": ("heap-greedy", GAP, 4096, base),
        qam: ("auto", QAM, 4096, base),
        "auto, sizes 0 2 4 6 8": ("auto", even, 4096, base),
        f"{base}, 40960 carriers": ("auto", GAP, 40960, base),
        f"{qam}, 40960 carriers": ("auto", QAM, 40960, qam),
    }
    stacks = {n: rayleigh(409600 // n, n, 35, 256) for n in (4096, 40960)}
    clocks = {
        name: partial(
            seconds_each,
            partial(loading.min_power, levels=levels, bits=6 * carriers, method=method),
            stacks[carriers],
            quick,
        )
        for name, (method, levels, carriers, _) in cases.items()
    }
    rounds = take_turns(clocks, 1 if quick else 5, progress)
    seconds = {name: float(each.min()) for name, each in rounds.items()}
    rows = [
        {
            "case": name,
            "ns_for_a_carrier": 1e9 * seconds[name] / carriers,
            "time_over_that_of": other,
            "ratio": seconds[name] / seconds[other],
        }
        for name, (_, _, carriers, other) in cases.items()
    ]
    return Table("auto", "ns_for_a_carrier", rows)
