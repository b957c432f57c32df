# SPDX-License-Identifier: GPL-3.0-or-later
"""What version 0.1 sent, which every later receiver must read.

The folder `released` was written by that version, through its `make.py`. It has recordings in air
format 1, as signed 8-bit samples, and a line for each standard code.
"""

import hashlib
from pathlib import Path

import numpy as np
import pytest
import rig
from gnuradio import aofdm
from gnuradio.aofdm import ldpc

FOLDER = Path(__file__).parent / "released"
WIDE = aofdm.Numerology(512, 32)
SIZES = {
    "nr_bg1": [1500, 1500, 701],
    "nr_bg2": [300, 133],
    "nr_repeated": [150, 1],
    "users": [120, 40, 133],
    "late": [100] * 530,
    "stripes": [1500, 77],
    "moving": [300] * 3,
    "moving_slowly": [300] * 3,
}


def packets(name, user=0):
    """SHAKE, unlike NumPy's generators, is the same for ever."""
    return [
        hashlib.shake_128(f"{name} {user} {index}".encode()).digest(size)
        for index, size in enumerate(SIZES[name])
    ]


def description(code):
    """The air format's fingerprint is a sum of CRCs, which some wrong shifts leave as it is. So
    this has a hash of H too."""
    matrix = code.matrix().sorted_indices()
    ones = np.concatenate([matrix.indptr, matrix.indices]).astype("<u4").tobytes()
    return f"{code.name} {hash(code):08x} {hashlib.sha256(ones).hexdigest()[:16]}"


def hear(name, *numerology, **options):
    parts = np.fromfile(FOLDER / f"{name}.cs8", np.int8) / 127
    return rig.receive(parts.view(complex), *numerology, **options)


def test_the_standard_codes_are_the_released_ones():
    released = (FOLDER / "codes.txt").read_text().splitlines()
    assert len(released) == 114
    assert [description(ldpc.Code.load(line.split()[0])) for line in released] == released


@pytest.mark.parametrize("name", ["nr_bg1", "nr_bg2", "nr_repeated"])
def test_5g_nr(name):
    heard = hear(name)
    assert heard.packets == packets(name)
    assert heard.receiver.decoder.codewords() > 3 * len(heard.reports)


@pytest.mark.parametrize("user", range(4))
def test_several_users(user):
    assert hear("users", user=user).packets == packets("users", user)


def test_frames_from_late_in_a_transmission():
    heard = hear("late")
    assert heard.reports[0].frame == 296
    assert heard.packets == packets("late")[-10:]


def test_several_stripes_of_mixed_bits():
    assert hear("stripes", WIDE).packets == packets("stripes")


@pytest.mark.parametrize("name", ["moving", "moving_slowly"])
def test_moving_channels_with_training_symbols(name):
    heard = hear(name)
    assert heard.packets == packets(name)
    first, last = (np.abs(report.gain) for report in (heard.reports[0], heard.reports[-1]))
    assert np.linalg.norm(last - first) > 0.3 * np.linalg.norm(first)
