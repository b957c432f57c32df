# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of Mahmood (2008). A loading method's time is for one channel of a stack."""

import math
import time
import timeit
from functools import partial
from itertools import combinations, product
from typing import Any, Callable

import numpy as np
from scipy.special import erfc

from .. import _native, deadline, design, ldpc, loading
from ..bench.timing import Contender, seconds_each, take_turns
from ..sim.draws import uwb
from ..support.arguments import Floats
from ..support.progress import Progress, reporting
from .findings import Finding, Panel, Reproduction, bootstrap, exactly, mean_of, percent_of

_LEVELS = loading.gap_levels(6.95, 16)
_OPTIMAL = "hughes-hartogs", "papandreou", "subgroup-3db", "auto"
_CHANNELS_DB = {"bad": (-23, 4), "moderate": (-9, 10), "good": (4, 23)}
_TABLE_4_2 = {6: (0.0012, 2.25e-4), 10: (0.008, 4.5e-4), 14: (0.1311, 8.16e-4), 18: (7.38, 13e-4)}
WAVELENGTH_M = 0.086


def _rounds(quick: bool) -> int:
    return 3 if quick else 8


def _loader_clock(method: str, cnr: Floats, bits: int) -> Contender:
    solve = partial(loading.min_power, levels=_LEVELS, bits=bits, method=method)
    return partial(seconds_each, solve, cnr, True)


def subgroups(quick: bool, progress: Progress) -> Reproduction:
    """Mahmood, section 2.7"""
    cnr, totals = uwb(100 if quick else 400), [128, 256, 512, 1024]
    greedy, ours = (
        loading.min_power(cnr, _LEVELS, 256, method=method).bits
        for method in ("hughes-hartogs", "subgroup-3db")
    )
    clocks = {(m, bits): _loader_clock(m, cnr, bits) for m, bits in product(_OPTIMAL, totals)}
    seconds = take_turns(clocks, _rounds(quick), progress)
    same = percent_of((ours == greedy).all(axis=1))
    findings = [Finding("subgroup-3db loads as greedy does, % of channels", "all", same)]
    for method, paper in ("subgroup-3db", "about 1"), ("hughes-hartogs", "grows with the bits"):
        ratio = mean_of(seconds[method, 1024] / seconds[method, 128])
        findings.append(Finding(f"{method}: time for 1024 bits over 128", paper, ratio))
    for method in _OPTIMAL[:2]:
        ratio = mean_of(seconds[method, 256] / seconds["subgroup-3db", 256])
        findings.append(Finding(f"{method}: time over subgroup-3db", "above 1", ratio))
    curves: dict[str, Any] = {
        method: (totals, [1e6 * seconds[method, bits].mean() for bits in totals])
        for method in _OPTIMAL
    }
    return Reproduction(findings, [Panel("bits on 128 carriers", "time (µs)", curves, True)])


def peak_power(quick: bool, progress: Progress) -> Reproduction:
    """Mahmood, section 3.4"""
    carriers, masks, methods = 128, [1.1, 1.5, 2.0, 3.0], ("iwf", "siw", "isr")
    spread = np.random.default_rng(1).random((100 if quick else 1000, carriers))
    cnrs = {name: 10 ** ((a + (b - a) * spread) / 10) for name, (a, b) in _CHANNELS_DB.items()}

    def load(cnr: Floats, mask: float, method: str) -> Floats:
        return loading.min_ber(cnr, carriers, 2, mask, method)

    def qpsk_ber(snr: Floats) -> Any:
        return erfc(np.sqrt(snr / 2)).mean(axis=1) / 2

    def bound(snr: Floats) -> Any:
        return np.exp(-snr / 2).mean(axis=1)

    findings, agreed = [], []
    errors: dict[str, Any] = {}
    for name, cnr in cnrs.items():
        powers = np.array([[load(cnr, mask, method) for mask in masks] for method in methods])
        agreed.append(np.ptp(powers, axis=0).max(axis=(0, 2)) < 1e-6)
        flat, loaded = qpsk_ber(cnr), [qpsk_ber(cnr * power) for power in powers[-1]]
        for what, rate in ("his bound", bound), ("BER", qpsk_ber):
            both = rate(cnr * powers[-1, masks.index(2)]), rate(cnr)
            ratio = bootstrap(lambda a, b: a.mean() / b.mean(), *both)
            findings.append(Finding(f"{name} channels, mask 2: {what} over flat", "", ratio))
        errors[f"{name} channels"] = masks, np.mean(loaded, axis=1) / flat.mean()
    same = percent_of(np.all(agreed, axis=0))
    findings.append(Finding("iwf, siw and isr agree, % of channels", "all", same))

    clocks: dict[tuple[str, float], Contender] = {
        (m, mask): partial(seconds_each, partial(load, mask=mask, method=m), cnrs["moderate"], True)
        for m, mask in product(methods, masks)
    }
    seconds = take_turns(clocks, _rounds(quick), progress)
    for method in methods[:2]:
        ratio = mean_of(seconds[method, 1.1] / seconds["isr", 1.1])
        findings.append(Finding(f"mask 1.1: time of {method} over isr", "above 1", ratio))
    times: dict[str, Any] = {
        m: (masks, [1e6 * seconds[m, mask].mean() for mask in masks]) for m in methods
    }
    return Reproduction(findings, [
        Panel("mask", "BER over that of flat power", errors), Panel("mask", "time (µs)", times)
    ])


def _by_enumeration(values: list[float]) -> list[float]:
    return [sum(map(math.prod, combinations(values, size))) for size in range(len(values) + 1)]


def _sums_of_products(quick: bool) -> Reproduction:
    def clock(add_up: Callable[[list[float]], Any], length: int, repeats: int) -> float:
        work = partial(add_up, np.linspace(0.01, 0.1, length).tolist())
        return timeit.timeit(work, timer=time.process_time, number=repeats) / repeats

    clocks: dict[tuple[str, int], Contender] = {}
    for n in _TABLE_4_2:
        clocks["enumeration", n] = partial(clock, _by_enumeration, n, max(2**14 >> n, 1))
        clocks["recursion", n] = partial(clock, design.sums_of_products, n, 500)
    seconds = take_turns(clocks, _rounds(quick), None)
    ours = {n: mean_of(seconds["enumeration", n] / seconds["recursion", n]) for n in _TABLE_4_2}
    paper = {n: slow / fast for n, (slow, fast) in _TABLE_4_2.items()}
    findings = [
        Finding(f"Table 4.2, {n} values: speed-up of the recursion", f"{paper[n]:.0f}", ours[n])
        for n in _TABLE_4_2
    ]
    curves: dict[str, Any] = {
        "ours": (list(ours), [each.value for each in ours.values()]),
        "paper": (list(paper), list(paper.values())),
    }
    return Reproduction(findings, [Panel("values", "speed-up of the recursion", curves, True)])


def _bit_error_rates(code: ldpc.Code, crossover: float, order: int, words: int) -> Any:
    """Of each word's message, after up to 20 iterations."""
    random = np.random.default_rng(1)
    messages = random.integers(0, 2, (words, code.k), np.uint8)
    heard = code.encode(messages) ^ (random.random((words, code.n), np.float32) < crossover)
    decoded = ldpc.Decoder(code, "majority", 20, votes=order).decode(heard - np.float32(0.5))
    return (decoded.bits != messages).mean(axis=1)


def _added_edges(order: int, crossover: float, depth: int, quick: bool) -> Reproduction:
    """`depth` is how many iterations the construction looks ahead."""
    start = design.regular(504, 4, 6)
    findings = []
    curves: dict[str, Any] = {}
    for edges in (0, 168) if quick else (0, 168, 336):
        code = design.greedy_irregularity(start, edges, crossover, order=order, iterations=depth)
        errors = design.wave(code, crossover, order=order, iterations=7).mean(axis=1)
        wrong = _bit_error_rates(code, crossover, order, 2000 if quick else 20000)
        name, paper = f"w = {order}, {edges} edges added", "lower" * (edges > 0)
        findings += [
            Finding(f"{name}: predicted errors", paper, exactly(float(f"{errors[-1]:.1e}"))),
            Finding(f"{name}: wrong words, %", "", percent_of(wrong > 0)),
            Finding(f"{name}: wrong bits, %", "", mean_of(100 * wrong)),
        ]
        curves[f"{edges} edges added"] = np.arange(len(errors)), errors
    return Reproduction(findings, [Panel("iterations", f"errors at w = {order}", curves, True)])


def majority_decoding(quick: bool, progress: Progress) -> Reproduction:
    """Mahmood, chapter 4"""
    findings = [
        Finding(
            f"threshold of ({degree}, {2 * degree}) at w = {order}",
            paper,
            exactly(round(design.hard_threshold(degree, 2 * degree, votes=order), 4)),
        )
        for degree, order, paper in [(3, 0, "0.035 to 0.045"), (4, 0, ""), (4, 1, "")]
    ]
    panels = []
    parts: list[Callable[[bool], Reproduction]] = [
        _sums_of_products, partial(_added_edges, 0, 0.014, 2), partial(_added_edges, 1, 0.05, 3)
    ]
    for part in reporting(parts, progress):
        found = part(quick)
        findings += found.findings
        panels += found.panels
    return Reproduction(findings, panels)


def coherence_deadline(quick: bool, progress: Progress) -> Reproduction:
    """Mahmood, section 5.4"""

    def limit_seconds(km_h: float) -> float:
        return float(deadline.deadline_seconds(km_h / 3.6 / WAVELENGTH_M))

    numerology = _native.Numerology()
    reports = deadline.sample_reports(numerology)

    def link_clock() -> float:
        seconds, _ = _native.time_loader(numerology, 3 * reports)
        return float(seconds.reshape(3, -1).min(axis=0).mean())

    clocks = {"the link's loader, 48 carriers": link_clock}
    for cnr in uwb(40, 128), uwb(40, 1024):
        for method in _OPTIMAL:
            carriers = cnr.shape[1]
            clocks[f"{method}, {carriers} carriers"] = _loader_clock(method, cnr, 2 * carriers)
    seconds = take_turns(clocks, _rounds(quick), progress)
    shortest_us = round(1e6 * limit_seconds(300), 1)
    findings = [Finding("deadline at 300 km/h, µs", "", exactly(shortest_us))]
    findings += [
        Finding(
            f"{name}: in time up to km/h",
            "above papandreou's" if name.startswith("subgroup") else "",
            mean_of(limit_seconds(1) / each),
        )
        for name, each in seconds.items()
    ]
    speeds = np.linspace(5, 300, 60)
    panels = []
    for carriers in 128, 1024:
        curves: dict[str, Any] = {"deadline": (speeds, [1e6 * limit_seconds(v) for v in speeds])}
        for method in _OPTIMAL:
            taken = 1e6 * seconds[f"{method}, {carriers} carriers"].mean()
            curves[method] = speeds, np.full(len(speeds), taken)
        panels.append(Panel("speed (km/h)", f"time for {carriers} carriers (µs)", curves, True))
    return Reproduction(findings, panels)
