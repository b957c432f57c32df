# SPDX-License-Identifier: GPL-3.0-or-later
"""Load bits and power onto the channel in a CSI file."""

import argparse
import warnings

import numpy as np

from .. import loading
from ..bench.table import Table
from ..formats.csi import read_csi
from ..support.user_methods import resolve_method
from .console import Outcome, say
from .options import add_constraints, plot_file, ranged, require_distinct

_LISTED_CARRIERS = 64


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="CSI_FILE", help="a JSON report, .npy or a text table")
    goal = parser.add_mutually_exclusive_group(required=True)
    goal.add_argument("--bits", type=ranged(int, 0, 10**9), metavar="N", help="with least power")
    goal.add_argument("--power", type=ranged(float, 0, 1e100), metavar="P", help="for most bits")
    parser.add_argument(
        "--method", default="auto", metavar="NAME", help="of docs/loading.md, or FILE.py:FUNCTION"
    )
    parser.add_argument("--ber", type=ranged(float, 1e-100, 0.2), metavar="X", help="default 1e-5")
    parser.add_argument(
        "--gap",
        type=ranged(float, 1e-12, 1e12),
        metavar="LINEAR",
        help="take the levels from this gap, not from QAM's exact error rates",
    )
    parser.add_argument(
        "--coding-gain", type=ranged(float, -100, 100), default=0, metavar="DB", help="default 0"
    )
    add_constraints(parser, most_bits=20, usual_bits=10)


def run(options: argparse.Namespace) -> Outcome:
    require_distinct(options.input, options.plot)
    if options.ber and options.gap and options.method != "wyglinski":
        warnings.warn("--ber has no effect beside --gap, except on the method wyglinski")
    ber = options.ber or 1e-5
    make_levels = loading.qam_levels if options.gap is None else loading.gap_levels
    levels = make_levels(
        options.gap or ber,
        options.max_bits or 10,
        coding_gain_db=options.coding_gain,
        margin_db=options.margin_db or 0,
        sizes=options.sizes,
    )
    method = resolve_method(options.method, "max_rate" if options.bits is None else "min_power")
    how = {"mask": options.mask, "method": method, "group": options.group or 1}

    with plot_file(options.plot) as save:
        cnr = read_csi(options.input)
        if options.bits is None:
            result = loading.max_rate(cnr, levels, options.power, ber=ber, **how)
        else:
            result = loading.min_power(cnr, levels, options.bits, **how)
        top = (0,) * (cnr.ndim - 1)
        first = cnr[top], result.bits[top], result.power[top]
        title = f"{options.input}, {options.method}" + ", first channel" * (cnr.ndim > 1)
        save(lambda plots: plots.loading_figure(title, levels, options.mask, *first))

    if cnr.ndim == 1 and len(cnr) <= _LISTED_CARRIERS:
        columns = zip(10 * np.log10(cnr + 1e-300), result.bits, result.power)
        rows = [
            {"carrier": k, "cnr_db": ratio, "bits": bits, "power": power}
            for k, (ratio, bits, power) in enumerate(columns)
        ]
        say(Table("load", "bits", rows).markdown())
    total = result.power.sum(axis=-1)
    say(
        f"{np.mean(result.rate):.6g} bits with power {np.mean(total):.6g}"
        f" on {cnr.shape[-1]} carriers" + f", the mean of {total.size} channels" * (cnr.ndim > 1)
    )
    arrays = {"bits": result.bits, "power": result.power, "rate": result.rate, "total_power": total}
    return {key: np.asarray(value).tolist() for key, value in arrays.items()}, 0
