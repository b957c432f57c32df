# SPDX-License-Identifier: GPL-3.0-or-later
"""The link keeps the gaps that docs/performance.md gives. Its runs are repeatable."""

import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio import aofdm
from gnuradio.aofdm.bench.efficiency import DRAWS, SNRS_DB, file_trial, loop_trial

MANUAL = (Path(__file__).resolve().parents[3] / "docs" / "performance.md").read_text()
TOLERANCE_DB = 0.2


def rows_under(heading):
    section = MANUAL.partition(f"\n## {heading}")[2].partition("\n## ")[0]
    lines = re.findall(r"\| (.*) \|", section)
    return [[cell.strip(" `") for cell in line.split("|")] for line in lines]


@pytest.mark.parametrize("snr", SNRS_DB)
@pytest.mark.parametrize("way", ["loop", "files"])
@pytest.mark.parametrize("channel", DRAWS)
def test_still_channels(channel, way, snr):
    rows = rows_under("Gap on still channels")
    row = rows[[row[0] for row in rows].index(channel) + (way == "files")]
    assert row[1] == way
    mean, *worst = map(float, re.findall(r"[\d.]+", row[rows[0].index(f"{snr} dB")]))
    trial = loop_trial if way == "loop" else file_trial
    seeds = range(1, min(DRAWS[channel], 4) + 1)
    gaps, losses = np.transpose([trial(channel, snr, seed) for seed in seeds])
    assert gaps.mean() == pytest.approx(mean, abs=TOLERANCE_DB)
    assert gaps.max() <= max([mean, *worst]) + TOLERANCE_DB
    assert losses.max() <= (0.01 if way == "loop" else 0)


@pytest.mark.parametrize("doppler, frames", [(30, 4000), (100, 1500), (300, 1500), (1000, 1500)])
def test_moving_channels(doppler, frames):
    head, *rows = rows_under("On a moving channel")
    (row,) = (row for row in rows if row[0] == f"{doppler} Hz")
    result = aofdm.simulate(snr=15, doppler=doppler, frames=frames)
    gap = float(row[head.index("At delay 2: gap, dB")])
    assert result.gap_db == pytest.approx(gap, abs=TOLERANCE_DB)
    assert result.goodput == pytest.approx(12000 * result.packets_ok / result.samples)
