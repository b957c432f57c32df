# SPDX-License-Identifier: GPL-3.0-or-later
"""The link on fast channels: its gaps, its estimator's loss, and GNU Radio's own fading."""

import warnings
from typing import Any

import numpy as np
from gnuradio import analog, blocks, channels, gr

from .. import _native
from .._native import Numerology
from ..sim.results import LinkResult
from ..sim.simulation import simulate
from ..support.progress import Progress, reporting
from .table import Table

LTE = {"numerology": Numerology(1024, 72), "sample_rate": 15.36e6, "snr": 20}
CASES: dict[str, dict[str, Any]] = {
    **{
        f"hiperlan-a, {snr} dB, {doppler} Hz":
        {"channel": "hiperlan-a", "snr": snr, "doppler": doppler}
        for snr, doppler in ((15, 10), (15, 30), (15, 100), (15, 300), (15, 1000), (25, 1000))
    },
    **{
        f"{channel}, 20 dB, {doppler} Hz": {**LTE, "channel": channel, "doppler": doppler}
        for channel, doppler in (("eva", 70), ("eva", 300), ("etu", 70))
    },
}
SEEDS = range(1, 6)


def frames_for(link: dict[str, Any]) -> int:
    """Slow fading needs a longer run to meet as many fades."""
    return 3000 if link["doppler"] <= 30 else 1500


def measure_moving(quick: bool, progress: Progress) -> Table:
    rows = []
    for name, link in reporting(list(CASES.items())[-2 if quick else 0:], progress):
        seeds, frames = (SEEDS[:1], 200) if quick else (SEEDS, frames_for(link))
        results = [simulate(**link, seed=seed, frames=frames) for seed in seeds]
        gaps = np.array([result.gap_db for result in results], float)
        rows.append({
            "case": name,
            "gap_db": gaps.mean(),
            "worst_gap_db": gaps.max(),
            "goodput": np.mean([result.goodput for result in results]),
            "loss_percent": 100 * max(result.packet_error_rate for result in results),
            "p99_ms": max(result.latency_ms["p99"] or np.inf for result in results),
        })
    return Table("moving", "gap_db", rows)


def snr_for(loss: float, steps: int, **link: Any) -> float:
    """The SNR at which that fraction of the packets is lost, by bisection."""
    snr, step = 15.0, 8.0
    for _ in range(steps):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "nothing arrived")
            snr += step if simulate(**dict(link, snr=snr)).packet_error_rate > loss else -step
        step /= 2
    return snr


def measure_estimation(quick: bool, progress: Progress) -> Table:
    """Fixed modes with no feedback: the SNR for 1% of packets lost, and that with ideal CSI."""
    link = {**CASES["eva, 20 dB, 300 Hz"], "frames": 100 if quick else 1000}
    rows = []
    for mode in reporting(["4:1/2"] if quick else ["2:1/2", "4:1/2", "4:3/4", "6:3/4"], progress):
        measured, ideal = (
            snr_for(0.01, 4 if quick else 8, fixed=mode, csi=csi, **link)
            for csi in ("measured", "ideal")
        )
        rows.append(
            {"case": mode, "snr_db": measured, "ideal_snr_db": ideal, "loss_db": measured - ideal}
        )
    return Table("estimation", "loss_db", rows)


class stock_fading(gr.hier_block2):
    """One of our profiles, with its noise, made of GNU Radio's blocks alone."""

    def __init__(
        self,
        channel: str,
        snr: float,
        doppler: float,
        seed: int,
        numerology: Numerology = Numerology(),
        sample_rate: float = 20e6,
    ) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "stock_fading", samples, samples)
        delays, powers = np.transpose(_native.channel_paths(channel, sample_rate))
        margin = 4  # Its paths are sinc pulses, cut off at either end of its taps.
        fading = channels.selective_fading_model(
            8, doppler / sample_rate, False, 0, seed, delays + margin,
            np.sqrt(powers / powers.sum()), int(delays.max()) + 2 * margin + 1,
        )
        used = len(numerology.data_carriers) + len(numerology.pilot_carriers)
        power = 0.25**2 * numerology.fft_size / used / 10 ** (snr / 10)
        noise = analog.noise_source_c(analog.GR_GAUSSIAN, np.sqrt(power), seed)
        total = blocks.add_cc()
        self.connect(self, fading, total, self)
        self.connect(noise, (total, 1))


def through_stock_fading(link: dict[str, Any], seed: int, frames: int) -> LinkResult:
    others = {key: link[key] for key in link.keys() & {"numerology", "sample_rate"}}
    return simulate(stock_fading(**link, seed=seed), seed=seed, frames=frames, **others)


def measure_stock_fading(quick: bool, progress: Progress) -> Table:
    """Goodput through `channels.selective_fading_model`, over that through our own channel."""
    rows = []
    for name, link in reporting(list(CASES.items())[-1 if quick else 0:], progress):
        seeds, frames = (SEEDS[:1], 50) if quick else (SEEDS[:2], frames_for(link) // 2)
        ours = np.mean([simulate(**link, seed=seed, frames=frames).goodput for seed in seeds])
        stock = [through_stock_fading(link, seed, frames) for seed in seeds]
        goodput = np.mean([result.goodput for result in stock])
        rows.append({
            "case": name, "goodput": goodput, "on_our_channel": ours, "ratio": goodput / ours,
            "loss_percent": 100 * max(result.packet_error_rate for result in stock),
        })
    return Table("fading", "ratio", rows)
