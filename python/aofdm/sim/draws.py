# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels of the experiments, as |H|^2 on each carrier."""

from functools import partial
from typing import Any

import numpy as np

from .. import _native
from ..support.arguments import Floats

_MANNONI_TAPS = {
    "A": [0.06, 0.72, 0.54, 0.36, 0.18, 0.114, 0.078, 0.054, 0.033, 0.018, 0.012],
    "B": [-0.21, -0.17, 0.31, 0.68, -0.27, -0.15, 0.19, 0.13],
}


def power_gains(numerology: _native.Numerology, **options: Any) -> Floats:
    """Where the `channel` block with these options starts."""
    return np.abs(np.array(_native.channel(numerology, **options).response(), complex)) ** 2


def rayleigh(count: int, carriers: int, snr_db: float, taps: int = 16) -> Floats:
    """Channels whose power decays by 1/e over a quarter of their taps."""
    powers = np.exp(-4 * np.arange(taps) / taps)
    draws = np.random.default_rng(1).standard_normal((count, 2 * taps)).view(complex)
    gains = np.fft.fft(draws * np.sqrt(powers / powers.sum() / 2), carriers)
    return 10 ** (snr_db / 10) * np.abs(gains) ** 2


def hiperlan(users: int, draw: int, unit_power: bool = True) -> Floats:
    """|H|^2 of model A on 64 carriers in 20 MHz, with a row for each user.

    Without `unit_power` the mean of a row is 1 only on average, as under fading.
    """
    wider = _native.Numerology(128, 32, list(range(-32, 32)), [-40, 40])  # To leave pilots out.
    doppler_hz = 0 if unit_power else 100
    channel = partial(
        _native.channel, wider, profile="hiperlan-a", sample_rate=40e6, doppler_hz=doppler_hz
    )
    gains = [channel(seed=256 * draw + user).response(40e6) for user in range(users)]
    return np.abs(np.array(gains, np.complex128)).astype(np.float64) ** 2


def uwb(count: int, carriers: int = 128) -> Floats:
    """|H|^2 over 528 MHz. The four models take turns."""
    band = list(range(-carriers // 2, carriers // 2))
    pilot = carriers // 2 + 8  # The FFT is twice as wide, to leave the pilots out.
    numerology = _native.Numerology(2 * carriers, carriers // 2, band, [-pilot, pilot])
    return np.array([
        power_gains(numerology, profile=f"uwb-cm{seed % 4 + 1}", sample_rate=1056e6, seed=seed)
        for seed in range(count)
    ])


def dmt_gains(channel: str) -> Floats:
    """|H|^2 of Mannoni's "A" or "B" on the 512 carriers of a real signal."""
    gains: Floats = np.abs(np.fft.fft(_MANNONI_TAPS[channel], 1024)[:512]) ** 2
    return gains
