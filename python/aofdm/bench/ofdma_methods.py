# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares the ways to share carriers: with the optimum, and in speed."""

import time
from functools import partial
from typing import Any, Callable, Iterator, Optional

import numpy as np

from .. import loading, ofdma
from ..sim.draws import hiperlan, rayleigh
from ..support.arguments import Floats
from ..support.progress import Progress, reporting
from .milp_reference import solve_exactly
from .table import Table

GAP, QAM = loading.gap_levels(6.95, 6), loading.qam_levels(1e-5, 8)
HOLES = loading.qam_levels(1e-5, 6, sizes=[1, 2, 4, 6])

_CASES = [  # The goal, the levels, and the limits.
    ("min_power", "gap", ()),
    ("min_power", "QAM", ()),
    ("min_power", "holes", ()),
    ("min_power", "QAM", ("mask",)),
    ("min_power", "gap", ("power",)),
    ("min_power", "holes", ("mask", "power")),
    ("max_rate", "gap", ("power",)),
    ("max_rate", "QAM", ("power",)),
    ("max_rate", "holes", ("mask", "power")),
    ("max_rate", "QAM", ("mask", "total_power")),
    ("max_rate", "QAM", ("total_power", "weights")),
    ("max_rate", "holes", ("total_power", "weights", "most_bits")),
    ("min_bandwidth", "gap", ("mask",)),
    ("min_bandwidth", "QAM", ("power",)),
]


def draw_problem(goal: str, kind: str, limits: tuple[str, ...], draw: int) -> dict[str, Any]:
    """Arguments for `goal`: 2 to 8 users whose mean SNRs span 5 to 35 dB, and demands of 30,
    60 or 90% of what the largest constellation carries.

    Limits on demands are set near what the least power takes, so some can't be met.
    """
    random = np.random.default_rng(draw)
    users, fullness = 2 + draw % 7, (0.3, 0.6, 0.9)[draw % 3]
    levels = {"gap": GAP, "QAM": QAM, "holes": HOLES}[kind]
    snr_db = random.permutation([5, 35, *random.uniform(5, 35, users - 2)])
    cnr = hiperlan(users, draw) * 10 ** (snr_db[:, None] / 10)
    parts = random.uniform(0.5, 1.5, users)
    bits = (parts / parts.sum() * fullness * 64 * (len(levels) - 1)).astype(int)
    problem: dict[str, Any] = {"cnr": cnr, "levels": levels}
    if goal == "max_rate":
        total = 64 * 10 ** ((fullness - 0.7) * 4)
        choices = {
            "power": total * parts / parts.sum(),
            "total_power": total,
            "mask": total / 64 * random.uniform(1, 3, 64),
            "weights": random.uniform(0.5, 1.5, users) / np.log2(1 + total / 64 * cnr.mean(1)),
            "most_bits": bits * random.choice([1, 4], users) // 2,
        }
    else:
        problem["bits"] = bits
        try:
            free = ofdma.min_power(cnr, levels, bits)
        except ofdma.Infeasible:  # Holes can rule the demands out before any limit does.
            return problem
        spent = np.bincount(free.user + 1, free.power)[1:]
        lowest = 0.75 if goal == "min_power" and len(limits) == 1 else 1
        choices = {
            "power": spent * lowest * random.uniform(1, 2.5, users),
            "mask": free.power.max() * lowest * random.uniform(0.7, 1.5, 64),
        }
    return problem | {name: choices[name] for name in limits}


def achieved(goal: str, problem: dict[str, Any], method: str = "auto") -> Optional[float]:
    """The power, the carriers or the weighted bits; None for `Infeasible`."""
    try:
        result = getattr(ofdma, goal)(**problem, method=method)
    except ofdma.Infeasible:
        return None
    if goal == "max_rate":
        return float(np.sum(result.rates * problem.get("weights", 1)))
    return float(np.sum(result.power if goal == "min_power" else result.bits > 0))


def _loss(goal: str, got: float, best: float) -> float:
    """In dB of power, or else in percent."""
    if goal == "min_power":
        return float(10 * np.log10(got / best))
    return 100 * (1 - got / best if goal == "max_rate" else got / best - 1)


def _summary(pick: Callable[[list[float]], Any], values: list[float]) -> float:
    return round(float(pick(values)), 3) + 0.0 if values else np.nan


def measure_optimum(quick: bool, progress: Progress) -> Table:
    """`auto` against the best that `milp` finds in 5 s, and against what it proves."""
    rows = []
    for goal, kind, limits in reporting(_CASES, progress):
        losses, from_bound, missed, impossible, unproved = [], [], 0, 0, 0
        for draw in range(1 if quick else 21):
            problem = draw_problem(goal, kind, limits, draw)
            got, best = achieved(goal, problem), solve_exactly(goal, **problem, seconds=5)
            missed += got is None and best.found is not None
            impossible += best.bound is None
            unproved += best.found != best.bound
            if got is not None and best.found and best.bound:
                losses.append(_loss(goal, got, best.found))
                from_bound.append(_loss(goal, got, best.bound))
        rows.append({
            "case": f"{goal}, " + ", ".join([kind, *limits]),
            "unit": "dB" if goal == "min_power" else "%",
            "mean_loss": _summary(np.mean, losses),
            "worst_loss": _summary(max, losses),
            "worst_from_its_bound": _summary(max, from_bound),
            "impossible": impossible,
            "missed": missed,
            "milp_out_of_time": unproved,
        })
    return Table("optimum", "worst_loss", rows)


def _timed(solve: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """The least CPU time of some runs, and the result."""
    best, result = np.inf, None
    for _ in range(repeats):
        start = time.process_time()
        result = solve()
        best = min(best, time.process_time() - start)
    return best, result


def _speed_cases(draws: int) -> Iterator[tuple[str, str, list[str], list[dict[str, Any]]]]:
    """A name, the goal, the methods, and the problems."""
    levels = loading.gap_levels(6.95, 8)
    for users, carriers in (16, 1024), (4, 64):
        alike = rayleigh(draws * users, carriers, 20, carriers // 8).reshape(draws, users, -1)
        spread = alike * np.logspace(-1.5, 1.5, users)[:, None]
        each, exact = carriers // users, ["milp"] if carriers == 64 else []
        weights = 1 / np.log2(1 + spread.mean(axis=(0, 2)))
        cases: list[tuple[str, str, Floats, dict[str, Any], list[str]]] = [
            ("", "min_power", alike, {"bits": 4 * each}, ofdma.methods("min_power")[1:] + exact),
            (", near and far", "min_power", spread, {"bits": 4 * each}, ["wong"]),
            (", near and far, 90% full", "min_power", spread, {"bits": 36 * each // 5}, ["wong"]),
            ("", "max_rate", spread, {"power": each}, ofdma.methods("max_rate")[1:] + exact),
            (", total", "max_rate", spread, {"total_power": carriers}, []),
            (", total, weights", "max_rate", spread,
             {"total_power": carriers, "weights": weights}, []),
            (", total, weights, caps", "max_rate", spread,
             {"total_power": carriers, "weights": weights, "most_bits": 6 * each}, []),
            ("", "min_bandwidth", alike, {"bits": 2 * each, "mask": 2}, ["acena"]),
        ]
        for name, goal, stack, limits, others in cases:
            problems = [{"cnr": cnr, "levels": levels, **limits} for cnr in stack]
            yield f"{users} x {carriers}, {goal}{name}", goal, ["auto", *others], problems


def measure_sharing_speed(quick: bool, progress: Progress) -> Table:
    """The mean time of one Python call, and the mean loss against `auto`. Methods take turns."""

    def solve(goal: str, problem: dict[str, Any], method: str) -> Optional[float]:
        if method == "milp":
            return solve_exactly(goal, **problem).found
        return achieved(goal, problem, method)

    rows, cases = [], list(_speed_cases(1 if quick else 10))
    for name, goal, methods, problems in reporting(cases, progress):
        runs = np.array([
            [_timed(partial(solve, goal, problem, m), 1 if quick else 2) for m in methods]
            for problem in problems
        ], float)
        seconds, ratios = runs[..., 0].mean(axis=0), runs[..., 1] / runs[:, :1, 1]
        for method, taken, ratio in zip(methods, seconds, ratios.T):
            met = [_loss(goal, each, 1) for each in ratio if np.isfinite(each)]
            rows.append({
                "case": f"{name}: {method}",
                "ms": 1e3 * taken,
                "times_auto": taken / seconds[0],
                "loss": _summary(np.mean, met),
                "unit": "dB" if goal == "min_power" else "%",
                "failures": len(ratio) - len(met),
            })
    return Table("sharing", "ms", rows)
