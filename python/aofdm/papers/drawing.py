# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of `aofdm design` and `aofdm reproduce`. Importing this module loads Matplotlib."""

from itertools import cycle
from typing import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..design import Profile
from ..support.arguments import Floats
from .findings import Panel


def _draw(axes: Axes, panel: Panel) -> None:
    marks = cycle("osd^v<>")
    for name, (x, y) in panel.curves.items():
        if name.startswith("paper"):
            style = {"color": "black", "linestyle": "", "fillstyle": "none", "markersize": 9}
        else:
            style = {"markersize": 3.5 if np.size(x) < 30 else 0}
        shown = np.where(np.greater(y, 0), y, np.nan) if panel.is_logarithmic else y
        axes.plot(x, shown, marker=next(marks), label=name, **style)
    if all(np.asarray(x).dtype.kind == "i" for x, _ in panel.curves.values()):
        axes.xaxis.get_major_locator().set_params(integer=True)
    scale = "log" if panel.is_logarithmic else "linear"
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label, yscale=scale)
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small" if len(panel.curves) < 5 else "x-small", framealpha=0.5)


def sheet(panels: Sequence[tuple[str, Panel]]) -> Figure:
    """Panels under their titles, three to a row."""
    columns = min(len(panels), 3)
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(4.8 * columns, 3.6 * rows), layout="constrained")
    for place, (title, panel) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, place)
        axes.set_title(title, fontsize="medium")
        _draw(axes, panel)
    return figure


def design_figure(title: str, gains: Floats, profile: Profile, errors: Panel) -> Figure:
    """Each bit's degree over the gain that it meets, and then the error rates."""
    figure = Figure(figsize=(9, 7), layout="constrained")
    figure.suptitle(title, parse_math=False)  # It may hold a file's name.
    channel, rates = figure.subplots(2)
    bits = np.arange(len(profile.degrees))
    gains_db = 10 * np.log10(np.maximum(gains / gains.mean(), 1e-4))
    floor = gains_db.min() - 2
    edges = np.linspace(0, len(bits), len(gains) + 1)
    channel.stairs(gains_db, edges, baseline=floor, fill=True, color="0.85")
    channel.set(xlabel="bit", ylabel="gain (dB, grey)", xlim=(0, len(bits)))
    channel.set_ylim(floor, gains_db.max() + 0.2 * (gains_db.max() - floor))
    degrees = channel.twinx()
    for name, own in ("message", profile.is_message), ("parity", ~profile.is_message):
        degrees.plot(bits[own], profile.degrees[own], ".", markersize=4, label=name)
    degrees.set(ylabel="degree", ylim=(0, 1.25 * profile.degrees.max()))
    degrees.yaxis.get_major_locator().set_params(integer=True)
    degrees.legend(ncols=2, loc="upper center", markerscale=2)
    _draw(rates, errors)
    return figure
