# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the figures that the manual gives."""

import argparse
from importlib import import_module
from typing import Callable

from .. import _native
from ..experiments.coding_loss import measure_coding_loss, measure_floors
from ..experiments.efficiency import measure_file_gap, measure_gain, measure_gap
from ..experiments.loaders import measure_auto, measure_methods, measure_operations
from ..experiments.memory import measure_memory
from ..experiments.running import Progress
from ..experiments.sharing import measure_acena, measure_optimum, measure_sharing_speed
from ..experiments.table import Table
from .console import Outcome, ProgressBar, say
from .options import plot_file


def _later(module: str, function: str) -> Callable[[bool, Progress], Table]:
    """A suite whose module loads much of GNU Radio, and so only when it is wanted."""

    def measure(quick: bool, progress: Progress) -> Table:
        suite = getattr(import_module(f"..experiments.{module}", __package__), function)
        table: Table = suite(quick, progress)
        return table

    return measure


_SUITES = {
    "speed": _later("speed", "measure_speed"),
    "codec": _later("codec_speed", "measure_codec"),
    "decoders": _later("codec_speed", "measure_decoders"),
    "coding": measure_coding_loss,
    "floors": measure_floors,
    "gap": measure_gap,
    "files": measure_file_gap,
    "gain": measure_gain,
    "design": _later("designs", "measure_designs"),
    "construction": _later("designs", "measure_construction"),
    "sweep": _later("sweep_speed", "measure_sweeps"),
    "memory": measure_memory,
    "bockelmann": _later("bockelmann", "measure_bockelmann"),
    "modes": _later("bockelmann", "measure_modes"),
    "methods": measure_methods,
    "auto": measure_auto,
    "operations": measure_operations,
    "optimum": measure_optimum,
    "sharing": measure_sharing_speed,
    "acena": measure_acena,
}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help=f"{', '.join(_SUITES)} or all; default speed"
    )
    parser.add_argument("--quick", action="store_true", help="a short trial, with rough figures")


def run(options: argparse.Namespace) -> Outcome:
    for name in options.suites:
        if name not in (*_SUITES, "all"):
            raise ValueError(f"suite {name!r} is unknown; choose from {', '.join(_SUITES)}, all")
    tables: list[Table] = []
    with plot_file(options.plot) as save:
        say(f"instruction set: {_native.instruction_set()}")
        for name in _SUITES if "all" in options.suites else options.suites or ["speed"]:
            with ProgressBar(name) as bar:
                bar(0)
                tables.append(_SUITES[name](options.quick, bar))
            say(f"\n{name}\n{tables[-1].markdown()}")
        save(lambda plots: plots.bench_figure(tables))
    summary = {table.name: table.rows for table in tables}
    return {"instruction_set": _native.instruction_set(), **summary}, 0
