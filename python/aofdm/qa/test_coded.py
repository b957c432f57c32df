# SPDX-License-Identifier: GPL-3.0-or-later
"""Convolutional codes and coded loading, against published values and brute force."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from gnuradio.aofdm import _native, coded, loading
from gnuradio.aofdm.papers import bockelmann
from scipy.spatial import ConvexHull
from scipy.special import erfc

# From the standard tables.
FREE_DISTANCES = {
    "conv-3-1/4": 10, "conv-3-1/3": 8, "conv-3-1/2": 5, "conv-3-2/3": 3, "conv-3-3/4": 3,
    "conv-7-1/4": 20, "conv-7-1/3": 15, "conv-7-1/2": 10, "conv-7-2/3": 6, "conv-7-3/4": 5,
    "uncoded": 1,
}


def code_rate(name):
    return Fraction(1 if name == "uncoded" else name.split("-")[-1])


def cheapest(cnr, modes, mask, rate):
    """The least power for at least `rate`, over every choice of modes."""
    rates, powers = np.zeros(1), np.zeros(1)
    for ratio in cnr:
        own = np.array([(0, 0)] + [(m.rate, m.snr / ratio) for m in modes])
        own = own[own[:, 1] <= mask]
        rates, powers = np.add.outer(rates, own[:, 0]), np.add.outer(powers, own[:, 1])
    return powers[rates >= rate - 1e-9].min()


@pytest.mark.parametrize("name", coded.codes())
def test_free_distance(name):
    messages = np.array(list(product((0, 1), repeat=12)))[1:]
    assert coded.Code(name, 12).encode(messages).sum(axis=1).min() == FREE_DISTANCES[name]


def test_decoder_corrects_errors_and_doubts_erasures():
    code, random = coded.Code("conv-7-1/2", 100), np.random.default_rng(1)
    messages = random.integers(0, 2, (2, 10, 100))
    flips = random.permuted(np.broadcast_to(np.arange(code.n) < 4, (2, 10, code.n)), axis=-1)
    result = code.decode(10.0 * (code.encode(messages) ^ flips) - 5)
    assert (result.bits == messages).all() and result.ok.all()
    assert ((result.llr > 0) == messages).all()
    assert not code.decode(np.zeros(code.n)).ok


def test_thresholds_are_those_of_table_1():
    ours = {(mode.code, mode.bits): mode.snr / 2 for mode in coded.modes(3)}
    for (code, bits), paper in bockelmann.TABLE_I.items():
        assert ours[code, bits] == pytest.approx(paper, rel=1e-3 if code == "uncoded" else 0.07)


def test_half_rate_threshold_meets_the_union_bound():
    """The code (7, 5) has 2^(d - 5) paths of weight d, from each of 510 steps."""
    (snr,) = [mode.snr for mode in coded.modes(3) if (mode.code, mode.bits) == ("conv-3-1/2", 2)]
    weights = np.arange(5, 40)
    bound = 510 * 2.0 ** (weights - 5) @ erfc(np.sqrt(weights * snr / 2)) / 2
    assert bound == pytest.approx(0.01, rel=0.2)


@pytest.mark.parametrize("length", [3, 7])
def test_hull_is_that_of_qhull(length):
    modes = coded.modes(length)
    hull = ConvexHull([(mode.rate, mode.snr) for mode in modes] + [(0, 0)])
    lower = set(hull.simplices[hull.equations[:, 1] < -1e-9].flat) - {len(modes)}
    assert {i for i, mode in enumerate(modes) if mode.on_hull} == lower


@pytest.mark.parametrize("length, mask", list(product((3, 7), (np.inf, 3))))
def test_both_steps_match_brute_force(length, mask):
    modes, random = coded.modes(length), np.random.default_rng(2)
    snr_of = {(m.bits, round(m.rate / m.bits, 6)): m.snr for m in modes} | {(0, 0): 0}
    for cnr in [np.full(3, 30.0), *(10 + random.exponential(50, (25, 3)))]:
        target = random.uniform(0.1, 8)
        found = coded.min_power(cnr, target, mask, constraint_length=length)

        local = [snr_of[b, round(r, 6)] for b, r in zip(found.local_bits, found.local_code_rates)]
        carried = found.local_bits @ found.local_code_rates
        assert target <= carried < target + 2
        assert (local / cnr).sum() == pytest.approx(cheapest(cnr, modes, mask, carried))

        own = [mode for mode in modes if mode.code == found.code]
        assert target <= found.rate < target + 2 and found.power.max() <= mask
        assert found.rate == pytest.approx(found.bits.sum() * float(code_rate(found.code)))
        assert found.power.sum() == pytest.approx(cheapest(cnr, own, mask, found.rate))


def test_outer_code_is_the_fastest_within_the_mean():
    rates, seen = [code_rate(name) for name in coded.codes()], set()
    for gains, rate in product(bockelmann.normalised_gains(3, seed=3), (0.05, 0.3, 1, 3)):
        found = coded.min_power(gains, rate * len(gains), constraint_length=3)
        mean = found.local_code_rates[found.local_bits > 0].mean()
        assert code_rate(found.code) == max(each for each in rates if each <= mean + 1e-9)
        seen.add(found.code)
    assert len(seen) > 2


def test_a_slow_code_gives_way_when_it_has_no_room():
    # The first step mixes rates 3/4 and 1, and 4 carriers of QPSK hold only 6 bits at 3/4.
    found = coded.min_power(np.ones(4), 7, sizes=[2])
    assert found.code == "uncoded" and found.bits.tolist() == [2] * 4
    with pytest.raises(loading.Infeasible, match="at most 8"):
        coded.min_power(np.ones(4), 9, sizes=[2])


def test_max_rate_stops_where_the_power_ends():
    cnr = np.r_[0, np.random.default_rng(4).exponential(30, 47)]
    found = coded.max_rate(cnr, 48)
    assert found.power.sum() <= 48 < coded.min_power(cnr, found.rate + 1).power.sum()
    assert found.bits[0] == 0 and coded.max_rate(cnr, 0).rate == 0
    safer = coded.max_rate(cnr, 480, margin_db=10)
    assert safer.power == pytest.approx(10 * found.power)


def test_breaking_points_predict_counted_errors():
    channels, random = bockelmann.normalised_gains(60, seed=5), np.random.default_rng(5)
    plans = [bockelmann.coded_bisection(gains, 1, 3) for gains in channels]
    points = np.array(list(map(bockelmann.breaking_point_db, channels, plans, range(60))))
    snr_db, failures = points.mean() + 1, []
    for gains, plan in zip(channels, plans):
        trial = _native.coded.Trial(plan.code, plan.bits)
        snr = gains * plan.power / plan.power.mean() * 10 ** (snr_db / 10)
        for energy in (random.standard_normal((15, 2 * bockelmann.TAPS)) ** 2).mean(axis=1):
            failures.append(trial.fails(energy * snr, 1000 + len(failures)))
    assert np.mean(failures) == pytest.approx(bockelmann.error_rate(points, snr_db), abs=0.05)


def test_coded_bisection_wins_at_a_high_rate():
    channels = bockelmann.normalised_gains(10, seed=1)
    uncoded, ours = (
        np.mean([bockelmann.breaking_point_db(gains, load(gains, 3, 3), 1) for gains in channels])
        for load in (bockelmann.uncoded_bisection, bockelmann.coded_bisection)
    )
    assert ours < uncoded - 0.5


def test_the_bits_on_air_are_those_of_the_manual():
    def by_the_manual(generators, pattern, message, sent_bits):
        taps = [[int(bit) for bit in f"{generator:07b}"] for generator in generators]
        outputs = np.transpose([np.convolve(message, each) % 2 for each in taps])
        kept = [
            (bit, step < len(message) and output == pattern[step % len(pattern)][0])
            for step, bits in enumerate(outputs)
            for output, bit in enumerate(bits)
            if output in pattern[step % len(pattern)]
        ]
        spare, wanted = len(kept) - len(message), min(len(kept), sent_bits) - len(message)
        spares = iter(range(spare))
        word = [bit for bit, is_first in kept if is_first or next(spares) * wanted % spare < wanted]
        state, full = 1, 2**64 - 1
        for i in range(1, len(word)):
            z = state = state + 0x9E3779B97F4A7C15 & full
            z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & full
            z = (z ^ z >> 27) * 0x94D049BB133111EB & full
            j = (z ^ z >> 31) % (i + 1)
            word[i], word[j] = word[j], word[i]
        return np.resize(word, sent_bits)

    message = np.random.default_rng(6).integers(0, 2, 50)
    for name, generators, pattern in [
        ("conv-7-1/3", (0o133, 0o171, 0o165), [(0, 1, 2)]),
        ("conv-7-3/4", (0o133, 0o171), [(0, 1), (0,), (1,)]),
    ]:
        for n in 50, 61, 75, 168, 400:
            expected = by_the_manual(generators, pattern, message, n)
            assert np.array_equal(coded.Code(name, 50, n).encode(message), expected)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: coded.Code("conv-5-1/2", 8), "choose from conv-3-1/4"),
        (lambda: coded.Code("uncoded", 0), "message_bits"),
        (lambda: coded.Code("conv-3-1/2", 8, 7), "n is 7"),
        (lambda: coded.Code("uncoded", 2).encode([0, 2]), "only 0 and 1"),
        (lambda: coded.Code("uncoded", 2).decode([0, 1, 2]), "llr"),
        (lambda: coded.modes(5), "must be 3 or 7"),
        (lambda: coded.min_power([1, np.nan], 1), "cnr"),
        (lambda: coded.min_power([1, 1], -1), "bits"),
        (lambda: coded.min_power([1, 1], np.nan), "bits"),
        (lambda: coded.min_power([1, 1], 1, sizes=[1, 3]), "no mode is left"),
        (lambda: coded.max_rate([1, 1], -1), "power"),
        (lambda: coded.max_rate([1, 1], 1, mask=[1, 1, 1]), "mask has shape"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
