# SPDX-License-Identifier: GPL-3.0-or-later
"""How near the link comes to capacity, and how much adapting gains."""

import io
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._native import Allocation, Numerology
from ..recordings import OPEN_LOOP_MARGIN_DB, receive, transmit
from ..sample_files import Input, Recording, Samples, SampleType
from .best_fixed import best_fixed
from .capacity import gap_db
from .running import Progress
from .simulation import simulate
from .table import Table

SNRS_DB = (5, 10, 15, 20, 25)
DRAWS = {"hiperlan-a": 20, "adsl-a": 1, "notched-b": 1}

Trial = Callable[[str, float, int], tuple[float, float]]
"""From a channel, an SNR and a seed to the gap and the share of packets lost."""


def _gap_table(name: str, trial: Trial, quick: bool, progress: Progress) -> Table:
    cases = [(channel, snr) for channel in DRAWS for snr in (SNRS_DB[:1] if quick else SNRS_DB)]
    rows = []
    for index, (channel, snr) in enumerate(cases):
        seeds = range(1, 2 if quick else DRAWS[channel] + 1)
        gaps, losses = np.transpose([trial(channel, snr, seed) for seed in seeds])
        rows.append({
            "case": f"{channel}, {snr} dB",
            "mean_gap_db": gaps.mean(),
            "worst_gap_db": gaps.max(),
            "mean_loss_percent": 100 * losses.mean(),
            "worst_loss_percent": 100 * losses.max(),
        })
        if progress:
            progress((index + 1) / len(cases))
    return Table(name, "mean_gap_db", rows)


def measure_gap(quick: bool, progress: Progress) -> Table:
    """On the running link, with its start-up."""

    def trial(channel: str, snr: float, seed: int) -> tuple[float, float]:
        result = simulate(channel, snr, seed=seed, frames=100 if quick else 1000)
        return result.gap_db or np.inf, result.packet_error_rate

    return _gap_table("gap", trial, quick, progress)


def _still_taps(channel: str, seed: int) -> NDArray[np.complex128]:
    """The impulse response of one draw, from its gain on every carrier."""
    everywhere = Numerology(256, 0, list(range(-128, 126)), [126, 127])
    gains = _native.channel(everywhere, profile=channel, seed=seed).response()
    delays = np.exp(-2j * np.pi * np.outer(everywhere.data_carriers, np.arange(32)) / 256)
    return np.linalg.lstsq(delays, gains, rcond=None)[0]


def _in_memory(data: bytes) -> Input:
    return Input("memory", io.BytesIO(data), len(data))


def measure_file_gap(quick: bool, progress: Progress) -> Table:
    """Through `tx` and `rx` twice, over a NumPy channel with an unknown delay, phase, gain
    and carrier offset. Its noise is set by the measured power of the samples."""
    shape = Numerology()
    used = len(shape.data_carriers) + len(shape.pilot_carriers)

    def trial(channel: str, snr: float, seed: int) -> tuple[float, float]:
        random = np.random.default_rng(seed)
        taps = _still_taps(channel, seed)
        gains = np.abs(np.fft.fft(taps, shape.fft_size)[shape.data_carriers]) ** 2

        def send(size: int, plan: Allocation) -> tuple[Any, int, int]:
            air: list[Samples] = []
            sent = transmit(_in_memory(random.bytes(size)), air.append, plan)
            x = np.concatenate(air)
            noise = np.mean(np.abs(x) ** 2) * shape.fft_size / used * gains.mean()
            y = np.pad(np.convolve(x, taps), random.integers(2000))
            y += random.normal(0, np.sqrt(noise / 2 / 10 ** (snr / 10)), 2 * len(y)).view(complex)
            turns = random.uniform() + random.uniform(-2, 2) * np.arange(len(y)) / shape.fft_size
            y *= 10 ** random.uniform(-2, 2) * np.exp(2j * np.pi * turns)
            heard = Recording(_in_memory(y.astype("<c8").tobytes()), SampleType.named("cf32_le"))
            return receive(heard, len), sent.packets, sent.samples

        probe, _, _ = send(3000, Allocation.fixed(len(gains)))
        plan = Allocation.loaded(probe.report.cnr, OPEN_LOOP_MARGIN_DB)
        got, packets, samples = send(30000 if quick else 450000, plan)
        bits = 8 * got.bytes / samples * shape.symbol_samples / len(gains)
        gap = gap_db(gains[None] / gains.mean(), snr, bits)
        return gap or np.inf, 1 - got.packets_ok / packets

    return _gap_table("files", trial, quick, progress)


def measure_gain(quick: bool, progress: Progress) -> Table:
    """Against the best fixed mode, on the same channel and noise."""
    cases: dict[str, dict[str, Any]] = {
        "adsl-a, 5 dB": {"channel": "adsl-a", "snr": 5, "frames": 1000},
        "hiperlan-a, 15 dB, 10 Hz": {"snr": 15, "doppler": 10, "delay": 2, "frames": 10000},
    }
    rows = []
    for index, (name, link) in enumerate(cases.items()):
        link["frames"] //= 20 if quick else 1
        adaptive = simulate(**link)
        fixed = best_fixed(adaptive.gains, **link)
        rows.append({
            "case": name,
            "goodput": adaptive.goodput,
            "gap_db": adaptive.gap_db,
            "loss_percent": 100 * adaptive.packet_error_rate,
            "best_fixed": f"{fixed.mode}, {fixed.frame_symbols} symbols",
            "its_goodput": fixed.result.goodput,
            "ratio": adaptive.goodput / fixed.result.goodput,
        })
        if progress:
            progress((index + 1) / len(cases))
    return Table("gain", "ratio", rows)
