# SPDX-License-Identifier: GPL-3.0-or-later
"""Table I and Figs. 5 and 6 of Bockelmann, Wübben and Kammeyer; see docs/coded-loading.md."""

from collections import Counter
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import gammainc

from .. import _native, coded, loading
from ..loading import Floats
from .running import Progress
from .table import Table

TABLE_I = {
    ("conv-3-1/4", 2): 0.88,
    ("conv-3-1/3", 2): 1.17,
    ("conv-3-1/2", 2): 1.84,
    ("conv-3-2/3", 2): 2.83,
    ("conv-3-3/4", 2): 3.40,
    ("conv-3-3/4", 4): 16.36,
    ("uncoded", 4): 47.49,
    ("conv-3-3/4", 6): 66.22,
    ("uncoded", 6): 202.57,
    ("uncoded", 8): 825.51,
}
"""As published, by code and QAM bits. Each is half the SNR of a complex carrier."""

CARRIERS = 1024
TAPS = 10
FRAME_ERROR_RATE = 0.01


def measure_modes(quick: bool, progress: Progress) -> Table:
    """The modes of the paper's hull and of ours: published, shipped, and simulated afresh."""
    modes = [m for m in coded.modes(3) if m.on_hull or (m.code, m.bits) in TABLE_I]
    rows: list[dict[str, Any]] = []
    for mode in modes:
        frames, seed = 1000 if quick else 40000, 1000 + len(rows)
        fresh_db = _native.coded.measure_threshold_db(mode.code, mode.bits, frames, seed)
        paper = TABLE_I.get((mode.code, mode.bits))
        rows.append({
            "case": f"{2 ** mode.bits}-QAM, {mode.code}",
            "rate": mode.rate / 2,
            "paper": paper,
            "ours": mode.snr / 2,
            "above_paper_db": paper and round(float(10 * np.log10(mode.snr / 2 / paper)), 2),
            "simulated_again": 10 ** (fresh_db / 10) / 2,
            "on_our_hull": mode.on_hull,
        })
        if progress:
            progress(len(rows) / len(modes))
    return Table("modes", "ours", rows)


class Plan(NamedTuple):
    code: str
    bits: NDArray[np.int32]
    power: Floats


def channel_shapes(count: int, seed: int) -> Floats:
    """The power gains of channels with equal Rayleigh taps, each scaled to a mean of 1."""
    taps = np.random.default_rng(seed).standard_normal((count, TAPS, 2)) @ [1, 1j]
    gains = np.abs(np.fft.fft(taps, CARRIERS)) ** 2
    shapes: Floats = gains / gains.mean(axis=1, keepdims=True)
    return shapes


def coded_bisection(gains: Floats, rate: int, constraint_length: int) -> Plan:
    found = coded.min_power(gains, rate * len(gains), constraint_length=constraint_length)
    return Plan(found.code, found.bits, found.power)


def uncoded_bisection(gains: Floats, rate: int, constraint_length: int) -> Plan:
    """Krongold's loading for an uncoded bit error rate of 1e-3, under a half-rate code."""
    levels = loading.qam_levels(1e-3, 10, sizes=range(2, 11, 2))
    found = loading.min_power(gains, levels, 2 * rate * len(gains), method="krongold")
    return Plan(f"conv-{constraint_length}-1/2", found.bits, found.power)


def breaking_point_db(gains: Floats, plan: Plan, seed: int) -> float:
    """The mean power at which one frame, with its own message and noise, starts to fail."""
    trial = _native.coded.Trial(plan.code, plan.bits)
    snr = gains * plan.power / plan.power.mean()
    low, high = -10.0, 40.0
    while high - low > 0.1:
        middle = (low + high) / 2
        if trial.fails(snr * 10 ** (middle / 10), seed):
            low = middle
        else:
            high = middle
    return (low + high) / 2


def error_rate(breaking_points_db: Floats, snr_db: float) -> float:
    """Over fading channels, given the breaking points on their shapes.

    A channel's energy has a gamma distribution, is independent of its shape, and changes
    neither loading. So it is integrated out, and rare deep fades need not be drawn.
    """
    return float(gammainc(TAPS, TAPS * 10 ** ((breaking_points_db - snr_db) / 10)).mean())


def _needed_db(breaking_points_db: Floats) -> float:
    return float(brentq(lambda db: error_rate(breaking_points_db, db) - FRAME_ERROR_RATE, -20, 60))


def _gain_error_db(before: Floats, after: Floats) -> float:
    """The standard error, by the bootstrap."""
    draws = np.random.default_rng(1).integers(len(before), size=(100, len(before)))
    return float(np.std([_needed_db(before[each]) - _needed_db(after[each]) for each in draws]))


def measure_bockelmann(quick: bool, progress: Progress) -> Table:
    """The mean SNR at which 1% of frames fail. Both loadings meet the same channels."""
    shapes = channel_shapes(10 if quick else 600, seed=1)
    cases = list(product((3, 7), (1, 2, 3)))
    rows: list[dict[str, Any]] = []
    for length, rate in cases:
        plain, ours = (
            [load(gains, rate, length) for gains in shapes]
            for load in (uncoded_bisection, coded_bisection)
        )
        before, after = (
            np.array(list(map(breaking_point_db, shapes, plans, range(len(shapes)))))
            for plans in (plain, ours)
        )
        chosen = Counter(plan.code.split("-")[-1] for plan in ours).most_common()
        rows.append({
            "case": f"K = {length}, {rate} bit/s/Hz",
            "uncoded_bisection_db": _needed_db(before),
            "coded_bisection_db": _needed_db(after),
            "gain_db": round(_needed_db(before) - _needed_db(after), 2),
            "standard_error_db": round(_gain_error_db(before, after), 2),
            "outer_codes": ", ".join(f"{name}: {n / len(ours):.0%}" for name, n in chosen),
        })
        if progress:
            progress(len(rows) / len(cases))
    return Table("bockelmann", "gain_db", rows)
