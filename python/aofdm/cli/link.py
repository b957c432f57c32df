# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulate the closed loop. With no options, compare it with the best fixed mode."""

import argparse
from inspect import signature
from typing import Any

import numpy as np

from .. import _native, loading, ofdma
from .._native import Allocation
from ..sim.best_fixed import best_fixed
from ..sim.results import LinkResult
from ..sim.simulation import simulate
from .console import Outcome, ProgressBar, say
from .options import (
    add_code, add_constraints, add_framing, add_impairments, add_numerology, listed, numerology,
    plot_file, ranged, require_distinct,
)

_DEFAULTS = {name: value.default for name, value in signature(simulate).parameters.items()}
_POLICIES = ("proportional_fair", "max_rate", "min_power", "min_bandwidth")
_GOALS = ("max_rate", "min_power", "min_ber")
_LOADER_OPTIONS = (
    "goal", "rate_bits", "mode", "code_rate", "mask", "max_bits", "sizes", "group", "margin_db",
    "target_loss", "profile", "policy", "weights",
)
_DEMONSTRATION = {"doppler": 10.0, "frames": 2000}

# The flags that are arguments of `simulate`: type, placeholder and meaning.
_FLAGS: dict[str, tuple[Any, str, str]] = {
    "channel": (str, "NAME|FILE", ", ".join([*_native.channel_names(), "or taps or CSI"])),
    "snr": (listed(ranged(float, -50, 200)), "DB", "of the mean data carrier"),
    "doppler": (listed(ranged(float, 0, 10**7)), "HZ", "0 stands still; up to sample rate / 1000"),
    "delay": (listed(ranged(float, 0.1, 10**5)), "FRAMES", "of the feedback; each is 8000 samples"),
    "users": (ranged(int, 1, 64), "N", "each may have its own --snr, --doppler or --delay: 5,20"),
    "frames": (ranged(int, 1, 10**9), "N", "how long to run, in frames of 8000 samples"),
    "seed": (ranged(int, 0, 10**18), "N", "of the channel and the noise"),
    "carrier_offset": (float, "HZ", "of the receiver"),
    "clock_offset": (ranged(float, -500, 500), "PPM", "of the receiver"),
    "sample_rate": (ranged(float, 1, 10**10), "HZ", "gives delays and Doppler their scale"),
    "delay_spread": (ranged(float, 0.001, 10**9), "NS", "of the tdl and exponential channels"),
    "csi_interval": (ranged(float, 1e-9, 10**6), "SECONDS", "between the rows of measured CSI"),
    "report_loss": (listed(ranged(float, 0, 1)), "SHARE", "of the feedback that is lost"),
    "report_step": (ranged(float, 0, 100), "DB", "to which reports are rounded"),
    "report_group": (ranged(int, 1, 8192), "N", "adjacent carriers that share a reported SNR"),
}


def add_options(parser: argparse.ArgumentParser) -> None:
    for name, (kind, placeholder, meaning) in _FLAGS.items():
        parser.add_argument(
            "--" + name.replace("_", "-"),
            type=kind,
            metavar=placeholder,
            help=f"{meaning}; default {_DEFAULTS[name]}",
        )
    add_impairments(parser)
    parser.add_argument("--policy", choices=_POLICIES, help="for several users; default the first")
    parser.add_argument(
        "--weights", type=listed(ranged(float, 0, 10**6)), metavar="W,W,...", help="of the users"
    )
    choice = parser.add_mutually_exclusive_group()
    names = dict.fromkeys(name for goal in _GOALS for name in loading.methods(goal))
    sharing = dict.fromkeys(name for goal in _POLICIES[1:] for name in ofdma.methods(goal))
    choice.add_argument(
        "--loader",
        metavar="NAME",
        help=f"{', '.join(names)}, bockelmann, bockelmann-3, or FILE.py:FUNCTION; for several"
        f" users {', '.join(sharing)}; default auto",
    )
    choice.add_argument("--fixed", metavar="BITS:RATE", help="one mode, such as 4:3/4")
    parser.add_argument("--compare", action="store_true", help="also find the best fixed mode")
    parser.add_argument("--goal", choices=_GOALS, help="by default it follows from the options")
    parser.add_argument(
        "--rate-bits", type=listed(ranged(float, 1, 10**6)), metavar="N", help="wanted in a symbol"
    )
    parser.add_argument("--mode", metavar="BITS:RATE", help="for the goal min_ber; default 2:1/2")
    add_code(parser, "such as wifi-1944-3/4 or conv-7-1/2, or an alist or .qc file")
    parser.add_argument("--code-rate", metavar="RATE", help="by default the loader chooses")
    parser.add_argument(
        "--target-loss",
        type=ranged(float, 0, 0.5),
        metavar="SHARE",
        help="the packet error rate to hold; by default it aims at the most goodput",
    )
    parser.add_argument("--profile", metavar="FILE", help="of aofdm profile, to meet deadlines")
    add_constraints(parser, most_bits=12, usual_bits=12)
    add_framing(parser, "by default it follows how fast the channel moves")
    add_numerology(parser)


def _describe(name: str, result: LinkResult, sample_rate: float) -> str:
    gap = "" if result.gap_db is None else f", {result.gap_db:.2f} dB from capacity"
    return (
        f"{name:<18} {result.goodput:.3f} bits a sample"
        f" ({result.goodput * sample_rate / 1e6:.1f} Mb/s){gap},"
        f" {result.packet_error_rate:.1%} of {result.packets_sent} packets lost"
    )


def run(options: argparse.Namespace) -> Outcome:
    known = (*_DEFAULTS, *_LOADER_OPTIONS)
    given = {key: value for key, value in vars(options).items() if key in known}
    given = {key: value for key, value in given.items() if value is not None}
    for key in _LOADER_OPTIONS:
        if options.fixed is not None and key in given and key != "mask":
            raise ValueError(f"--fixed uses no loader, so {key} would have no effect")
    is_demonstration = not given and options.fft_size is None
    link = {**(_DEMONSTRATION if is_demonstration else given), "numerology": numerology(options)}
    setting = {**_DEFAULTS, **link}
    shown = {
        key: ",".join(f"{value:g}" for value in np.ravel(setting[key]))
        for key in ("snr", "doppler", "delay")
    }
    title = "{channel} at {snr} dB, Doppler {doppler} Hz, delay {delay} frames, seed {seed}"
    title = title.format(**{**setting, **shown})
    if options.impairments:
        link["impairments"] = dict(options.impairments)
    if options.compare and setting["users"] > 1:
        raise ValueError("--compare is for one user; for several, try --loader fdma")
    name = "adaptive" if options.fixed is None else f"fixed {options.fixed}"
    require_distinct(options.channel, options.code, options.profile, options.plot)

    with plot_file(options.plot) as save, ProgressBar(name) as bar:
        traced = options.plot is not None
        result = simulate(**link, trace=traced, progress=bar)
        runs, summary = {name: result}, result.summary()
        if is_demonstration or options.compare:
            link["snr"] = setting["snr"]
            fixed = best_fixed(result.gains, announce=bar.restart, progress=bar, **link)
            choice = {"fixed": fixed.mode, "frame_symbols": fixed.frame_symbols}
            runs[f"best fixed, {fixed.mode}"] = (
                simulate(**{**link, **choice}, trace=True) if traced else fixed.result
            )
            summary["best_fixed"] = {**choice, **fixed.result.summary()}
            if fixed.result.goodput > 0:
                summary["gain_over_fixed"] = result.goodput / fixed.result.goodput

        shape = link["numerology"]
        flat = Allocation.fixed(len(shape.data_carriers), options.fixed, options.code)
        first_snr = np.ravel(setting["snr"])[0]
        plan = (result.trace and result.trace.allocation) or flat
        save(lambda plots: plots.link_figure(title, shape, first_snr, runs, plan))

    say(title)
    for label, each in runs.items():
        say(_describe(label, each, setting["sample_rate"]))
    for index, user in enumerate(result.users if len(result.users) > 1 else ()):
        say(
            f"{f'  user {index}':<18} {user.goodput:.3f} bits a sample,"
            f" {user.packet_error_rate:.1%} of {user.packets_sent} packets lost"
        )
    if options.profile is not None:
        say(
            "the last choice was {method}, group {group}, {precision_db:g} dB, {instruction_set}; "
            "{missed_deadlines} deadlines missed".format(**result.loader)
        )
    if "gain_over_fixed" in summary:
        say(f"{name} delivers {summary['gain_over_fixed']:.2f} times as much")
    return summary, 0
