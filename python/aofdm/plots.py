# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures behind `--plot`. Importing this module loads Matplotlib."""

from typing import Optional, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from ._native import Allocation, Numerology, Report
from .experiments.capacity import capacity
from .experiments.simulation import LinkResult
from .experiments.table import Table
from .loading import waterfill


def _panels(count: int, title: str) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(9, 0.5 + 2.4 * count), layout="constrained")
    figure.suptitle(title, parse_math=False)  # It may hold a file's name.
    return figure, list(figure.subplots(count, squeeze=False)[:, 0])


def _db(power: ArrayLike) -> NDArray[np.float64]:
    return 10 * np.log10(np.maximum(np.asarray(power, float), 1e-30))


def _label_carriers(axes: Axes, shape: Numerology, quantity: str) -> None:
    carriers = shape.data_carriers
    axes.set(xlabel="carrier", ylabel=quantity, xlim=(carriers[0] - 1, carriers[-1] + 1))
    axes.grid(alpha=0.3)


def _draw_snr(axes: Axes, shape: Numerology, report: Report) -> None:
    axes.plot(shape.data_carriers, np.maximum(_db(report.cnr), -30), ".-")
    _label_carriers(axes, shape, "measured SNR (dB)")


def _draw_allocation(axes: Axes, shape: Numerology, plan: Allocation) -> None:
    axes.bar(shape.data_carriers, plan.bits, color="C0")
    axes.yaxis.get_major_locator().set_params(integer=True)
    _label_carriers(axes, shape, f"bits (bars), code rate {plan.users[0].rate:.2f}")
    power = axes.twinx()
    power.plot(shape.data_carriers, plan.power, "o", color="C1", markersize=3)
    power.set(ylabel="power (dots)", ylim=(0, 1.2 * plan.power.max()))


def link_figure(
    title: str, shape: Numerology, snr: float, runs: dict[str, LinkResult], plan: Allocation
) -> Figure:
    """Goodput over time for all `runs`, then the first one's last report, and `plan`."""
    figure, (history, carriers, loading) = _panels(3, title)
    first = next(iter(runs.values()))
    per_sample = len(shape.data_carriers) / shape.symbol_samples
    limit = [per_sample * capacity(instant[None], snr) for instant in first.gains]
    times = np.linspace(0, first.samples / 1e6, len(limit) + 1)
    history.stairs(limit, times, baseline=None, color="gray", label="capacity")
    for name, result in runs.items():
        if result.trace:
            sizes = result.trace.bytes_delivered
            times = np.linspace(0, result.samples / 1e6, len(sizes) + 1)
            rates = 8 * sizes * len(sizes) / result.samples
            history.stairs(rates, times, baseline=None, label=name, linewidth=1.5)
    history.set(xlabel="millions of samples", ylabel="goodput (bits a sample)")
    history.set_ylim(0, 1.3 * max(limit))
    history.legend(ncols=3, loc="upper center")
    if first.trace and first.trace.report:
        _draw_snr(carriers, shape, first.trace.report)
    carriers.set_title("At the end of the run", fontsize="medium")
    _draw_allocation(loading, shape, plan)
    return figure


def allocation_figure(
    title: str, shape: Numerology, plan: Allocation, report: Optional[Report]
) -> Figure:
    figure, panels = _panels(2 if report else 1, title)
    if report:
        _draw_snr(panels[0], shape, report)
    _draw_allocation(panels[-1], shape, plan)
    return figure


def report_figure(title: str, shape: Numerology, report: Report) -> Figure:
    figure, (ratio, levels) = _panels(2, title)
    _draw_snr(ratio, shape, report)
    levels.plot(shape.data_carriers, _db(np.abs(report.gain) ** 2), ".-", label="signal")
    levels.plot(shape.data_carriers, _db(report.noise), ".-", label="noise")
    _label_carriers(levels, shape, "power (dB)")
    levels.legend()
    return figure


def loading_figure(
    title: str,
    levels: NDArray[np.float64],
    mask: Optional[float],
    cnr: NDArray[np.float64],
    bits: NDArray[np.int32],
    power: NDArray[np.float64],
) -> Figure:
    """The power as water over each carrier's floor, then bits, then power alone."""
    figure, (vessel, sizes, powers) = _panels(3, title)
    allowed = np.flatnonzero(np.isfinite(levels))[1:]
    gap = np.exp(np.mean(np.log(levels[allowed] / (2.0**allowed - 1)))) if len(allowed) else 1
    floors = gap / np.maximum(cnr, 1e-100)
    ideal = waterfill(cnr / gap, power.sum(), mask)
    level = (floors + ideal)[ideal > 0].max(initial=floors.min())
    top = 1.3 * (floors + power)[power > 0].max(initial=level)
    edges = np.arange(len(cnr) + 1) - 0.5
    vessel.stairs(np.minimum(floors + power, top), edges, fill=True, label="power")
    vessel.stairs(np.minimum(floors, top), edges, fill=True, color="gray", label="gap / cnr")
    vessel.axhline(level, color="C1", label="water level for this total")
    vessel.set(ylim=(0, top), ylabel="power")
    vessel.legend(ncols=3, loc="upper center")
    sizes.stairs(bits, edges, fill=True)
    sizes.yaxis.get_major_locator().set_params(integer=True)
    sizes.set(ylabel="bits")
    powers.stairs(power, edges, fill=True)
    if mask is not None:
        powers.axhline(mask, color="C3")
    powers.set(xlabel="carrier", ylabel="power" + " and mask" * (mask is not None))
    for axes in vessel, sizes, powers:
        axes.set_xlim(edges[0], edges[-1])
    return figure


def bench_figure(tables: Sequence[Table]) -> Figure:
    """A bar for each row's headline figure."""
    heights = [len(table.rows) + 3 for table in tables]
    figure = Figure(figsize=(9, 0.25 * sum(heights)), layout="constrained")
    panels = figure.subplots(len(tables), squeeze=False, height_ratios=heights)[:, 0]
    for axes, table in zip(panels, tables):
        values = [float(f"{row[table.headline]:.3g}") for row in table.rows]
        axes.bar_label(axes.barh([row["case"] for row in table.rows], values), fmt="%.5g")
        axes.margins(x=0.12)
        axes.invert_yaxis()
        axes.set(xlabel=table.headline.replace("_", " "), title=table.name)
    return figure
