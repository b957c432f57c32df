# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of Mannoni, Declercq and Gelle, section 4.2, with the sum-product decoder."""

from functools import partial
from typing import Any

import numpy as np

from .. import design
from ..sim.draws import dmt_gains
from ..support.arguments import Floats
from ..support.progress import Progress, reporting
from .findings import Finding, Panel, Reproduction, mean_of

_REGULAR, _IN_ORDER = "regular (4, 8)", "regular (4, 8) in order"
_CRITERIA = "min-pe", "min-threshold"
_LONG_DB = np.array([2.5, 3.0, 3.4, 3.7, 3.9, 4.1, 4.4, 4.7, 5.0])


def _short(channel: str, kind: str, errors: int, seed: int) -> design.Measurement:
    gains = dmt_gains(channel)
    if kind in _CRITERIA:
        code = design.for_channel(gains, seed=seed, method=kind)
    else:
        code = design.regular(1024, 4, 8, seed)
    return design.measure(
        code, gains, algorithm="sum-product", interleave=kind == _REGULAR, errors=errors, seed=seed
    )


def _long(criterion: str, words: int, seed: int) -> Floats:
    """The error rates at `_LONG_DB`."""
    gains = dmt_gains("A")
    code = design.for_channel(gains, 16384, seed=seed, method=criterion)
    ber = partial(design.measured_ber, algorithm="sum-product", iterations=200, seed=seed)
    return np.array([ber(code, gains, db, words) for db in _LONG_DB])


def crossing_db(ebn0_db: Floats, lead: Floats) -> float:
    """Where `lead` turns positive on the way to its peak; the first point if it starts so."""
    peak = int(np.argmax(lead))
    last = max(np.flatnonzero(lead[:peak] <= 0), default=None)
    if last is None:
        return float(ebn0_db[0])
    return float(np.interp(0, lead[last:last + 2], ebn0_db[last:last + 2]))


def fitted_codes(quick: bool, progress: Progress) -> Reproduction:
    """Mannoni, section 4.2"""
    seeds, errors, words = (range(1, 4), 6, 4) if quick else (range(1, 6), 15, 16)
    kinds = {"A": (_REGULAR, _IN_ORDER, *_CRITERIA), "B": (_REGULAR, "min-pe")}
    short: dict[tuple[str, str], list[design.Measurement]] = {
        (channel, kind): [] for channel in kinds for kind in kinds[channel]
    }
    long: dict[str, list[Floats]] = {criterion: [] for criterion in _CRITERIA}
    for seed in reporting(seeds, progress):  # Each has its own codes and noise.
        for (channel, kind), runs in short.items():
            runs.append(_short(channel, kind, errors, seed))
        for criterion, rates in long.items():
            rates.append(_long(criterion, words, seed))

    needed = {case: np.array([run.required_db for run in runs]) for case, runs in short.items()}
    findings = [
        Finding(
            f"{channel}: gain of min-pe over {kind}, dB",
            paper,
            mean_of(needed[channel, kind] - needed[channel, "min-pe"]),
        )
        for channel, kind, paper in [
            ("A", _REGULAR, "1.5"),
            ("A", _IN_ORDER, ""),
            ("B", _REGULAR, "0.8"),
            ("A", "min-threshold", "1.1"),
        ]
    ]
    findings += [
        Finding(f"{channel}: min-pe needs, dB", "", mean_of(needed[channel, "min-pe"]))
        for channel in kinds
    ]
    crossings = [crossing_db(_LONG_DB, a - b) for a, b in zip(*long.values())]
    findings.append(Finding("A, n = 16384: the criteria cross at, dB", "5.15", mean_of(crossings)))

    panels = []
    for channel in kinds:
        first = {kind: short[channel, kind][0] for kind in kinds[channel]}
        curves: dict[str, Any] = {kind: (run.ebn0_db, run.ber) for kind, run in first.items()}
        panels.append(Panel("Eb/N0 (dB)", f"BER on {channel}, n = 1024", curves, True))
    curves = {criterion: (_LONG_DB, np.mean(rates, axis=0)) for criterion, rates in long.items()}
    panels.append(Panel("Eb/N0 (dB)", "BER on A, n = 16384", curves, True))
    return Reproduction(findings, panels)
