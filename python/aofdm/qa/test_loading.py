# SPDX-License-Identifier: GPL-3.0-or-later
"""The loaders, against a dynamic programme over all allocations."""

import numpy as np
import pytest
from gnuradio.aofdm import loading
from hypothesis import given, settings
from hypothesis import strategies as st


def least_power_for_each_total(cnr, levels, mask):
    best = np.zeros(1)
    for ratio, limit in zip(cnr, mask):
        grown = np.full(len(best) + len(levels) - 1, np.inf)
        for bits, level in enumerate(levels):
            power = 0 if bits == 0 else level / ratio if ratio else np.inf
            if power <= limit:
                span = grown[bits:bits + len(best)]
                np.minimum(span, best + power, out=span)
        best = grown
    return best


@st.composite
def problems(draw):
    """Masks, holes, uneven steps, ties, dead carriers, and up to 120 dB of range."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    carriers, sizes = draw(st.integers(1, 40)), draw(st.integers(1, 10))
    cnr_db = random.uniform(-1, 1, carriers) * draw(st.sampled_from([0, 3, 20, 60]))
    cnr = 2 ** np.round(cnr_db / 3) if draw(st.booleans()) else 10 ** (cnr_db / 10)
    cnr[random.random(carriers) < draw(st.sampled_from([0, 0.2]))] = 0
    steps = 2.0 ** np.arange(sizes) * random.uniform(1, draw(st.sampled_from([1, 3, 30])), sizes)
    levels = np.append(0, np.cumsum(steps))
    levels[1:][random.random(sizes) < draw(st.sampled_from([0, 0.3, 0.7]))] = np.inf
    mask = 10 ** random.uniform(0, 4, carriers) * draw(st.sampled_from([1, np.inf]))
    return cnr, levels, mask, draw(st.floats(0, 1.1))


def check_allocation(result, cnr, levels, mask):
    assert (result.power <= mask).all()
    assert result.power * cnr == pytest.approx(levels[result.bits], rel=1e-12)


@settings(max_examples=500)
@given(problems())
def test_min_power_is_optimal(problem):
    cnr, levels, mask, share = problem
    best = least_power_for_each_total(cnr, levels, mask)
    bits = round(share * np.flatnonzero(np.isfinite(best))[-1])
    if bits >= len(best) or np.isinf(best[bits]):
        with pytest.raises(loading.Infeasible):
            loading.min_power(cnr, levels, bits, mask, "exact")
        return
    result = loading.min_power(cnr, levels, bits, mask, "exact")
    check_allocation(result, cnr, levels, mask)
    assert result.bits.sum() == bits
    assert result.power.sum() == pytest.approx(best[bits], rel=1e-9, abs=0)


@settings(max_examples=500)
@given(problems(), st.sampled_from([1, 1.01]))
def test_max_rate_is_optimal(problem, excess):
    cnr, levels, mask, share = problem
    best = least_power_for_each_total(cnr, levels, mask)
    possible = best[np.isfinite(best)]
    budget = excess * possible[int(share / 1.1 * (len(possible) - 1))]
    result = loading.max_rate(cnr, levels, budget, mask, "exact")
    check_allocation(result, cnr, levels, mask)
    bits = result.bits.sum()
    assert bits >= np.flatnonzero(best <= budget)[-1]
    assert result.power.sum() <= budget * (1 + 1e-9)
    assert result.power.sum() == pytest.approx(best[bits], rel=1e-9, abs=0)


@given(problems())
def test_waterfill_meets_the_conditions_for_an_optimum(problem):
    cnr, _, mask, share = problem
    budget = 100 * share
    power = loading.waterfill(cnr, budget, mask)
    live = cnr > 0
    assert not power[~live].any() and (power >= 0).all() and (power <= mask).all()
    assert power.sum() == pytest.approx(min(budget, mask[live].sum()), abs=1e-6)
    level = power[live] + 1 / cnr[live]
    could_give, could_take = power[live] > 0, power[live] < mask[live] * (1 - 1e-9)
    assert level[could_give].max(initial=0) <= level[could_take].min(initial=np.inf) * (1 + 1e-9)


def test_gap_levels():
    assert loading.gap_levels(gap=2, max_bits=3).tolist() == [0, 2, 6, 14]


@pytest.mark.parametrize(
    "arguments, words",
    [
        (([1, np.nan], [0, 1], 1), r"cnr\[1\] is nan"),
        (([], [0, 1], 1), "cnr is empty"),
        (([[1]], [0, 1], 1), "cnr must be a list"),
        (([1], [1, 2], 1), r"levels\[0\]"),
        (([1], [0, 2, 1], 1), r"levels\[2\]"),
        (([1], [0, 1], -1), "bits is -1"),
        (([1, 1, 1], [0, 1], 1, [1, 1]), "mask has 2 entries"),
        (([1, 1], [0, 1, 3], 4, 2), "4 bits don't fit: 2 carriers .* at most 2"),
        (([1, 1], [0, np.inf, 3], 3), "2 and 4 are possible"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(ValueError, match=words):
        loading.min_power(*arguments)
