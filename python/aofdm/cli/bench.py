# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the figures that the manual gives."""

import argparse
from importlib import import_module
from typing import Callable

from .. import _native
from ..experiments.coding_loss import measure_coding_loss, measure_floors
from ..experiments.efficiency import measure_budget, measure_downlink, measure_file_gap, measure_gap
from ..experiments.loaders import measure_auto, measure_methods
from ..experiments.memory import measure_memory
from ..experiments.running import Progress
from ..experiments.sharing import measure_optimum, measure_sharing_speed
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
    "budget": measure_budget,
    "doppler": _later("moving", "measure_doppler"),
    "recovery": _later("moving", "measure_recovery"),
    "loader": _later("moving", "measure_loader_time"),
    "downlink": measure_downlink,
    "radios": _later("radios", "measure_radios"),
    "tun": _later("radios", "measure_tun"),
    "spectrum": _later("impaired", "measure_spectrum"),
    "soak": _later("impaired", "measure_soak"),
    "design": _later("designs", "measure_designs"),
    "construction": _later("designs", "measure_construction"),
    "sweep": _later("sweep_speed", "measure_sweeps"),
    "memory": measure_memory,
    "methods": measure_methods,
    "auto": measure_auto,
    "optimum": measure_optimum,
    "sharing": measure_sharing_speed,
}
_ON_REQUEST = ("tun", "soak")
"""Not in "all": the first takes root, and the second some ten minutes."""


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
        usual = [name for name in _SUITES if name not in _ON_REQUEST]
        for name in usual if "all" in options.suites else options.suites or ["speed"]:
            with ProgressBar(name) as bar:
                bar(0)
                tables.append(_SUITES[name](options.quick, bar))
            say(f"\n{name}\n{tables[-1].markdown()}")
        save(lambda plots: plots.bench_figure(tables))
    summary = {table.name: table.rows for table in tables}
    return {"instruction_set": _native.instruction_set(), **summary}, 0
