# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares the default design of LDPC codes with other codes, and times the methods."""

import time
from functools import partial
from typing import Any

from .. import design
from .._native import Numerology
from ..sim.draws import dmt_gains, power_gains
from ..support.arguments import Floats
from ..support.progress import Progress, reporting
from .table import Table

_CASES = [  # The search's goals were chosen on the first three channels.
    ("A", "sum-product"),
    ("B", "sum-product"),
    ("A", "min-sum"),
    ("B", "min-sum"),
    ("awgn", "min-sum"),
    ("hiperlan-a", "min-sum"),
    ("hiperlan-e", "min-sum"),
    ("eva", "min-sum"),
    ("exponential", "min-sum"),
]


def _gains(channel: str) -> Floats:
    if channel in ("A", "B"):
        return dmt_gains(channel)
    return power_gains(Numerology(), profile=channel, seed=1)


def measure_designs(quick: bool, progress: Progress) -> Table:
    """The Eb/N0 for a message BER of 1e-5, or 1e-3 if `quick`: n = 1024, rate 1/2."""
    ber, errors, effort = (1e-3, 10, 0.02) if quick else (1e-5, 40, 1)
    regular = {"regular_4_8": design.regular(1024, 4, 8), "regular_3_6": design.regular(1024, 3, 6)}
    designed: dict[str, Any] = {}
    rows = []
    for channel, algorithm in reporting(_CASES, progress):
        gains = _gains(channel)
        if channel not in designed:
            designed[channel] = design.for_channel(gains, effort=effort)
        # The design's own trials had seed 1.
        measure = partial(
            design.measure, gains=gains, ber=ber, algorithm=algorithm, errors=errors, seed=2
        )
        runs = {
            "designed": measure(designed[channel]),
            **{name: measure(code) for name, code in regular.items()},
            "wifi_1296": measure("wifi-1296-1/2", interleave=True),
        }
        needs = {f"{name}_db": round(run.required_db, 2) for name, run in runs.items()}
        rows.append({"case": f"{channel}, {algorithm}", **needs, "z": designed[channel].z})
    return Table("design", "designed_db", rows)


def measure_construction(quick: bool, progress: Progress) -> Table:
    """Each method on Mannoni's channel A at rate 1/2, with the CPU time that it takes."""
    gains, ber = dmt_gains("A"), 1e-3 if quick else 1e-5
    cases = [(n, method) for n in ([512] if quick else [1024, 16384]) for method in design.METHODS]
    rows = []
    for n, method in reporting(cases, progress):
        start = time.process_time()
        code = design.for_channel(gains, n, method=method)
        seconds = time.process_time() - start
        run = design.measure(code, gains, ber, errors=30 if n < 4096 else 10, seed=2)
        rows.append({
            "case": f"{method}, n = {n}",
            "seconds": seconds,
            "girth": design.girth(code),
            "z": code.z,
            "required_db": round(run.required_db, 2),
        })
    return Table("construction", "seconds", rows)
