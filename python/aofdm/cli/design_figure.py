# SPDX-License-Identifier: GPL-3.0-or-later
"""The figure of `aofdm design`. Importing this module loads Matplotlib."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..design import Measurement, Profile
from ..papers.drawing import draw_panel
from ..papers.findings import Panel
from ..support.arguments import Floats


def design_figure(
    title: str, gains: Floats, profile: Profile, runs: dict[str, Measurement]
) -> Figure:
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
    curves: dict[str, Any] = {name: (run.ebn0_db, run.ber) for name, run in runs.items()}
    draw_panel(rates, Panel("Eb/N0 (dB)", "BER of the message", curves, True))
    return figure
