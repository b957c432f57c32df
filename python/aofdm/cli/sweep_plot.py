# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's plot. Importing this module loads Matplotlib."""

import textwrap
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..sweeps.grid import Grid, Point, describe, label, points_of
from ..sweeps.kinds import Figures
from .console import printable

_PANELS = {
    "link": {
        "goodput": "goodput (bits a sample)",
        "gap_db": "gap to capacity (dB)",
        "packet_error_rate": "packet error rate",
        "ber": "bit error rate",
    },
    "code": {"fer": "frame error rate", "ber": "bit error rate"},
}
_AXES = {"snr": "SNR (dB)", "ebn0": "Eb/N0 (dB)"}
_MARKERS = "os^"
_COLOURS = 10


def _is_numeric(values: list[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _across(grid: Grid) -> str:
    """The name to put on the x axis."""
    varied = [name for name in grid if len(grid[name]) > 1] or list(grid)
    return max(varied, key=lambda name: (name in _AXES, _is_numeric(grid[name]), len(grid[name])))


def _escaped(text: str) -> str:
    """Matplotlib reads $...$ as mathematics."""
    return printable(text).replace("$", r"\$")


def _column(rows: list[Figures], name: str) -> Any:
    return np.array([row[name] for row in rows], float)


def _error_bars(rows: list[Figures], name: str) -> Any:
    if name == "goodput":
        return np.nan_to_num(_column(rows, "goodput_error"))
    if name == "fer":
        return abs(np.array([_column(rows, "fer_low"), _column(rows, "fer_high")])
                   - _column(rows, "fer"))
    return None


def sweep_figure(kind: str, grid: Grid, rows: list[Figures]) -> Figure:
    """One option runs along x, and each combination of the others is a curve."""
    across = _across(grid)
    held: Point = {n: values[0] for n, values in grid.items() if len(values) == 1 and n != across}
    curves = defaultdict(list)
    for point, row in zip(points_of(grid), rows):
        name = describe({n: value for n, value in point.items() if n not in (*held, across)})
        curves[name].append(row)
    numeric = _is_numeric(grid[across])
    x = np.array(grid[across] if numeric else range(len(grid[across])), float)
    order = np.argsort(x)

    named = len(curves) if 1 < len(curves) <= _COLOURS * len(_MARKERS) else 0
    height = 0.6 + 2.8 * len(_PANELS[kind]) + 0.11 * named
    figure = Figure(figsize=(9, height), layout="constrained")
    heading = f"Sweep of a {kind}" + f", with {describe(held)}" * bool(held)
    figure.suptitle(_escaped(textwrap.fill(heading, 90, max_lines=3)))
    panels = figure.subplots(len(_PANELS[kind]), sharex=True)
    for axes, (quantity, title) in zip(panels, _PANELS[kind].items()):
        is_rate = quantity not in ("goodput", "gap_db")
        for index, (name, curve) in enumerate(curves.items()):
            curve = [curve[i] for i in order]
            y = _column(curve, quantity)
            axes.errorbar(
                x[order], np.where(y > 0, y, np.nan) if is_rate else y,
                _error_bars(curve, quantity), label=_escaped(name), markersize=4,
                color=f"C{index % _COLOURS}", linestyle="-" if numeric else "",
                marker=_MARKERS[index // _COLOURS % len(_MARKERS)],
            )
        if is_rate and any(row[quantity] for row in rows):
            axes.set_yscale("log")
            axes.set_ylim(top=min(axes.get_ylim()[1], 1.3))
        elif is_rate:
            axes.text(0.5, 0.5, "no errors", ha="center", transform=axes.transAxes)
            axes.set_yticks([])
        axes.set_ylabel(title)
        axes.grid(alpha=0.3)
    panels[-1].set_xlabel(_AXES.get(across, across))
    if not numeric:
        names = [_escaped(label(value)) for value in grid[across]]
        panels[-1].set_xticks(x, names, rotation=30, ha="right")
    elif x.min() > 0 and x.max() >= 100 * x.min() and across not in _AXES:
        panels[-1].set_xscale("log")
    if named:
        panels[-1].legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2, fontsize="small")
    return figure
