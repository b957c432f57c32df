# SPDX-License-Identifier: GPL-3.0-or-later
"""The sharing of carriers, against brute force, an integer programme and closed forms."""

from itertools import product

import numpy as np
import pytest
from gnuradio import aofdm
from gnuradio.aofdm import loading, ofdma
from gnuradio.aofdm.bench.milp_reference import solve_exactly
from gnuradio.aofdm.bench.ofdma_methods import draw_problem
from gnuradio.aofdm.sim.draws import hiperlan
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

GAP = loading.gap_levels(6.95, 6)
GOALS = ["min_power", "max_rate", "min_bandwidth"]


@st.composite
def problems(draw, most_users, most_carriers, most_sizes):
    """Masks, holes, levels for each user, ties, dead carriers and users, and a wide range.

    The limits are near what a random allocation takes, so that many are barely met or missed.
    """
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    goal = draw(st.sampled_from(GOALS))
    users, carriers = random.integers(1, [most_users, most_carriers], endpoint=True)
    sizes = random.integers(1, most_sizes, endpoint=True)
    cnr_db = random.uniform(-1, 1, (users, carriers)) * random.choice([0, 3, 10, 30])
    cnr = 10 ** ((cnr_db + random.uniform(-1, 1, (users, 1)) * random.choice([0, 15, 40])) / 10)
    cnr[random.random(cnr.shape) < random.choice([0, 0.2])] = 0
    cnr[random.random(users) < 0.05] = 0
    steps = 2.0 ** np.arange(sizes) * random.uniform(1, random.choice([1, 3]), (users, sizes))
    steps = np.cumsum(steps, axis=1)
    steps[random.random(steps.shape) < random.choice([0, 0.4])] = np.inf
    levels = np.hstack([np.zeros((users, 1)), steps])[np.arange(users) * random.integers(2)]

    user, size = random.integers(users, size=carriers), random.integers(sizes + 1, size=carriers)
    size = np.maximum(size, random.integers(sizes + 1))
    watts = powers_of(cnr, levels)[user, np.arange(carriers), size]
    size, watts = np.where(np.isinf(watts), 0, size), np.where(np.isinf(watts), 0, watts)
    bits = np.bincount(user, size, users).astype(int) + (random.random(users) < 0.05)
    looseness = random.choice([0.7, 1, 1, 3])
    problem = {"cnr": cnr, "levels": levels}
    if random.random() < 0.5:
        problem["mask"] = looseness * random.choice([1, 2], carriers) * watts
        problem["mask"] = problem["mask"].max() if random.random() < 0.5 else problem["mask"]
    if goal == "max_rate" and random.random() < 0.5:
        problem["total_power"] = looseness * watts.sum()
    elif goal == "max_rate" or random.random() < 0.5:
        problem["power"] = looseness * np.bincount(user, watts, users)
    if goal != "max_rate":
        problem["bits"] = bits
    elif random.random() < 0.5:
        problem["most_bits"] = bits
    if goal == "max_rate" and random.random() < 0.3:
        problem["weights"] = random.choice([0, 0.3, 1, 1, 2.5], users)
    return goal, problem


def powers_of(cnr, levels):
    """For each user, carrier and size."""
    with np.errstate(all="ignore"):
        table = np.atleast_2d(levels)[:, None, :] / cnr[:, :, None]
    table[:, :, 0] = 0
    return table


def value_of(goal, problem, result):
    """Checks the result against every limit, and returns what the goal measures."""
    cnr, used = problem["cnr"], result.user >= 0
    users, carriers = cnr.shape
    assert result.user.shape == (carriers,) and (used == (result.bits > 0)).all()
    needed = powers_of(cnr, problem["levels"])[result.user, np.arange(carriers), result.bits]
    assert np.isfinite(needed).all() and np.allclose(result.power, needed, rtol=1e-12, atol=0)
    rates = np.bincount(result.user[used], result.bits[used], users)
    spent = np.bincount(result.user[used], result.power[used], users)
    assert (rates == result.rates).all() and (rates == problem.get("bits", rates)).all()
    assert (rates <= problem.get("most_bits", np.inf)).all()
    assert (result.power <= problem.get("mask", np.inf)).all()
    assert (spent <= np.multiply(problem.get("power", np.inf), 1 + 1e-9)).all()
    assert spent.sum() <= problem.get("total_power", np.inf) * (1 + 1e-9)
    if goal == "max_rate":
        return np.sum(rates * problem.get("weights", 1))
    return spent.sum() if goal == "min_power" else used.sum()


def best_by_enumeration(goal, problem):
    """None if the demands are impossible."""
    table = powers_of(problem["cnr"], problem["levels"])
    users, carriers, _ = table.shape
    rates, spent, used = np.zeros((1, users)), np.zeros((1, users)), np.zeros(1)
    for k, limit in enumerate(np.broadcast_to(problem.get("mask", 1e300), carriers)):
        user, size = np.nonzero(table[:, k] <= limit)
        one = np.eye(users)[user]
        rates = (rates[:, None] + one * size[:, None]).reshape(-1, users)
        spent = (spent[:, None] + one * table[user, k, size][:, None]).reshape(-1, users)
        used = (used[:, None] + (size > 0)).ravel()
    fits = (rates == problem.get("bits", rates)) & (rates <= problem.get("most_bits", np.inf))
    fits = (fits & (spent <= problem.get("power", np.inf) * (1 + 1e-13))).all(axis=1)
    fits &= spent.sum(axis=1) <= problem.get("total_power", np.inf) * (1 + 1e-13)
    if goal == "max_rate":
        return (rates * problem.get("weights", 1)).sum(axis=1)[fits].max()
    return min((spent.sum(axis=1) if goal == "min_power" else used)[fits], default=None)


def check_auto(goal, problem, best, share):
    """It is within `share` of `best`, which its bound doesn't pass."""
    if best is None:
        with pytest.raises(ofdma.Infeasible, match="impossible.*are possible"):
            getattr(ofdma, goal)(**problem)
        return
    result = getattr(ofdma, goal)(**problem)
    value, sign = value_of(goal, problem, result), -1 if goal == "max_rate" else 1
    assert -2e-4 * best <= sign * (value - best) <= share * best
    assert sign * (result.bound - best) <= 1e-9 * best
    assert abs(abs(value - result.bound) - result.distance * result.bound) <= 1e-9 * best


@settings(max_examples=400)
@given(problems(3, 4, 3))
def test_auto_matches_brute_force(case):
    check_auto(*case, best_by_enumeration(*case), 0.003)


@settings(max_examples=250)
@given(problems(6, 30, 8))
def test_every_method_keeps_to_its_limits_or_says_that_it_cannot(case):
    goal, problem = case
    bound = None
    for method in ["auto", "fdma"] if "weights" in problem else ofdma.methods(goal):
        try:
            result = getattr(ofdma, goal)(**problem, method=method)
        except ofdma.Infeasible:
            assert goal != "max_rate"
            continue
        bound = result.bound if method == "auto" else bound
        assert bound is not None, f"{method} found an answer, and auto did not"
        excess = value_of(goal, problem, result) - bound
        assert (-excess if goal == "max_rate" else excess) >= -1e-9 * bound


@pytest.mark.parametrize(
    "goal, kind, limits, draw, share",
    [
        ("min_power", "gap", (), 2, 0.023),  # 0.1 dB
        ("min_power", "holes", ("mask", "power"), 8, 0.023),
        ("max_rate", "gap", ("power",), 1, 0.01),
        ("max_rate", "holes", ("total_power", "weights", "most_bits"), 0, 0.01),  # Large steps.
        ("min_power", "QAM", ("mask",), 14, 0.023),  # It needs every carrier.
        ("min_bandwidth", "gap", ("mask",), 1, 1e-9),
    ],
)
def test_auto_is_near_the_integer_programme(goal, kind, limits, draw, share):
    problem = draw_problem(goal, kind, limits, draw)
    best = solve_exactly(goal, **problem, seconds=120)
    assert best.found == best.bound
    check_auto(goal, problem, best.found, share)


@pytest.mark.parametrize("bits, each", [(64 * 3, 3), (64 * 6, 6), (32, 1)])
def test_identical_users_on_a_flat_channel_load_evenly(bits, each):
    result = ofdma.min_power(np.ones((16, 1024)), GAP, bits)
    assert (result.rates == bits).all()
    assert result.power.sum() == pytest.approx(16 * bits / each * GAP[each], rel=3e-3)


@pytest.mark.parametrize("kind", ["gap", "QAM", "holes"])
def test_auto_meets_limits_that_a_known_allocation_only_just_meets(kind):
    for draw in range(12):
        problem = draw_problem("min_power", kind, (), draw)
        cnr, levels, bits = problem.values()
        tilt = 10 ** np.random.default_rng(draw).uniform(-1, 1, (len(cnr), 1))
        known = ofdma.min_power(cnr * tilt, levels, bits)
        power = levels[known.bits] / cnr[known.user, np.arange(64)]
        problem |= {"power": np.bincount(known.user + 1, power)[1:] * 1.0001, "mask": power.max()}
        assert value_of("min_power", problem, ofdma.min_power(**problem)) <= power.sum() * 1.0001


def test_a_large_problem_ends_near_its_bound():
    cnr = np.random.default_rng(1).exponential(1, (16, 1024)) * np.logspace(0, 3, 16)[:, None]
    for goal, limits in [("min_power", {"bits": 345}), ("max_rate", {"power": 64})]:
        problem = {"cnr": cnr, "levels": GAP, **limits}
        result = getattr(ofdma, goal)(**problem)
        assert value_of(goal, problem, result) == pytest.approx(result.bound, rel=0.01)


@pytest.mark.parametrize("scale", [1e-280, 1e-40, 1e40, 1e95])
def test_the_scale_of_the_channel_does_not_matter(scale):
    cnr = hiperlan(4, 0)
    usual, scaled = (ofdma.min_power(cnr * s, GAP, 60).power.sum() * s for s in (1, scale))
    assert scaled == pytest.approx(usual, rel=5e-3)


def test_users_that_are_sated_or_on_few_carriers_get_their_best_ones():
    cnr = np.array([[9, 1, 2, 3, 1], [1, 2, 1, 8, 3]]) * 100
    for result in [
        ofdma.max_rate(cnr, GAP, total_power=1e4, most_bits=1), ofdma.min_bandwidth(cnr, GAP, 6)
    ]:
        assert list(result.user) == [0, -1, -1, 1, -1]


@pytest.mark.parametrize(
    "cnr, limits, message",
    [
        ([[1, 1], [0, 0]], {"bits": 3}, r"user 1 alone, 3 bits don't fit.*\[3, 0\] are possible"),
        ([[1, 1], [1, 1]], {"bits": [0, 2], "power": 7}, r"power of 13.9,.*\[0, 1\] are"),
        ([[1, 1], [1, 1]], {"bits": [7, 1]}, r"at least 3 carriers.*\[6, 1\] are"),
        ([[1] + [0] * 19] * 3, {"bits": [6, 6, 0]}, r"take turns.*\[\d, \d, 0\] are"),
    ],
)
def test_an_impossible_demand_says_why_and_what_is_possible(cnr, limits, message):
    with pytest.raises(loading.Infeasible, match=message):
        ofdma.min_power(cnr, GAP, **limits)


def test_a_demand_that_is_only_impossible_by_parity_is_not_called_proved():
    # Only carrier 0 takes an odd size, so both users need it. The dual problem can't see that.
    mask = np.append(GAP[3], np.full(19, GAP[2]))
    with pytest.raises(ofdma.Infeasible, match="none found.*may exist.*are possible"):
        ofdma.min_power(np.ones((2, 20)), loading.gap_levels(sizes=[2, 3]), 5, mask=mask)


def test_wong_is_near_the_optimum():
    for draw in range(5):
        problem = {"cnr": hiperlan(3, draw) * [[1], [3], [10]], "levels": GAP, "bits": 50}
        wong = ofdma.min_power(**problem, method="wong")
        assert wong.power.sum() < ofdma.min_power(**problem).bound * 10 ** (0.2 / 10)


def test_pfletschinger_counts_carriers_and_picks_in_turns():
    # With 2 bits at most, 8 and 4 bits need 4 and 2 carriers. The first user begins; then the
    # second is behind; then the first twice, or both at once.
    cnr = [[6, 5, 4, 3, 2, 1]] * 2
    result = ofdma.min_power(cnr, GAP[:3], [8, 4], method="pfletschinger")
    assert list(result.user) == [0, 1, 0, 0, 1, 0]


def test_modified_pfletschinger_solves_the_assignment_problem():
    counts = [3, 9, 1, 7]  # All carriers are full, so the counts are forced.
    for seed in range(20):
        cnr = np.random.default_rng(seed).exponential(1, (4, 20))
        result = ofdma.min_power(cnr, GAP, np.multiply(counts, 6), method="pfletschinger-modified")
        costs = GAP[6] / cnr.repeat(counts, axis=0)
        assert result.power.sum() == pytest.approx(costs[linear_sum_assignment(costs)].sum())


def test_acena_serves_the_weakest_first_on_its_best_carriers():
    cnr = np.array([[90, 80, 70, 60, 50], [7, 1, 3, 1, 1]])
    result = ofdma.min_bandwidth(cnr, [0, 1, 3, 7, 15], [5, 5], mask=1, method="acena")
    assert list(result.user) == [1, 0, 1, 0, -1] and list(result.bits) == [3, 3, 2, 2, 0]


def test_xp_follows_the_formula_of_the_paper():
    cnr, power = hiperlan(4, 1) * [[1], [5], [20], [80]], np.array([4e3, 2e3, 3e2, 1e3])
    scale = np.sqrt(cnr.max() / cnr.mean(axis=1) * power / power.min())
    result = ofdma.max_rate(cnr, GAP, power, method="xp")
    used = result.user >= 0
    assert used.sum() > 50 and (result.user == (cnr.T * scale).argmax(axis=1))[used].all()


@pytest.mark.parametrize("method", ["yu", "muenz"])
def test_water_filling_methods_are_near_the_optimum_at_a_gap_of_one(method):
    levels = loading.gap_levels(1, 12)
    for draw in range(5):
        cnr = hiperlan(3, draw) * [[1], [3], [10]]
        got, best = (ofdma.max_rate(cnr, levels, 100, method=m) for m in (method, "auto"))
        assert got.bits.sum() >= 0.98 * best.bound


def test_waterfill_meets_the_conditions_for_sum_capacity():
    cnr, budgets = hiperlan(5, 2) * np.logspace(0, 2, 5)[:, None], [50, 100, 0, 20, 5]
    power = ofdma.waterfill(cnr, budgets)
    assert power.sum(axis=1) == pytest.approx(budgets) and (power >= 0).all()
    slopes = cnr / (1 + (cnr * power).sum(axis=0))
    assert (slopes / slopes.max(axis=1, keepdims=True))[power > 1e-3] == pytest.approx(1, 1e-5)
    assert ofdma.waterfill(cnr, budgets, mask=2).max() == 2


def test_fdma_is_blocks_that_ignore_the_channel():
    cnr = hiperlan(2, 3)[:, :12] + 1
    assert list(ofdma.max_rate(cnr, GAP, 1e6, method="fdma").user) == [0] * 6 + [1] * 6
    assert list(ofdma.min_power(cnr, GAP, [18, 54], method="fdma").user) == [0] * 3 + [1] * 9


def test_tdma_gives_each_user_a_whole_symbol():
    cnr = hiperlan(3, 4) * 100
    least, most = ofdma.tdma(cnr, GAP, bits=[10, 0, 40]), ofdma.tdma(cnr, GAP, power=20, mask=2)
    assert list(least.rates) == [10, 0, 40]
    assert np.array_equal(least.power, loading.min_power(cnr, GAP, [30, 0, 120]).power)
    assert np.array_equal(most.bits, loading.max_rate(cnr, GAP, 60, mask=2).bits)
    assert np.array_equal(most.user, np.where(most.bits > 0, [[0], [1], [2]], -1))
    assert np.array_equal(ofdma.tdma(cnr, GAP, total_power=60, mask=2).bits, most.bits)
    with pytest.raises(ofdma.Infeasible, match="symbol of user 0, 600 bits"):
        ofdma.tdma(cnr, GAP, bits=200)


def test_reports_and_a_mask_for_each_user_are_accepted():
    reports = [aofdm.Report(gain, [1, 1]) for gain in ([3, 2], [2, 1])]
    assert list(ofdma.min_power(reports, GAP, 1).user) == [1, 0]
    assert list(ofdma.min_power(reports, GAP, 1, mask=[[9, 0], [9, 9]]).user) == [0, 1]


ONES = np.ones((2, 4))


@pytest.mark.parametrize(
    "goal, changes, message",
    [
        ("min_power", {"cnr": ONES[0]}, r"not \(users, carriers\)"),
        ("min_power", {"cnr": ONES[:, :0]}, "number of carriers is 0"),
        ("min_power", {"cnr": [[1, 1], [1, np.nan]]}, r"user 1: cnr\[1\] is nan"),
        ("min_power", {"cnr": [[1, 1], [1]]}, "different lengths"),
        ("min_power", {"cnr": np.ones((257, 4))}, "number of users is 257"),
        ("min_power", {"cnr": np.ones((2, 8192)), "method": "wong"}, "at most 4096 carriers"),
        ("min_power", {"levels": [0, 3, 1]}, "more bits need more SNR"),
        ("min_power", {"levels": np.ones((3, 2))}, "levels has shape"),
        ("min_power", {"bits": [1, 2, 3]}, "there are 2 users"),
        ("min_power", {"bits": [1, 2.5]}, "not a whole number"),
        ("min_power", {"bits": None}, "bits has 0 entries"),
        ("min_power", {"power": [1, -1]}, r"power\[1\] is -1"),
        ("min_bandwidth", {"mask": [1, 1]}, "mask has shape"),
        ("min_bandwidth", {"method": "wong"}, "choose from auto, acena"),
        ("max_rate", {"power": None}, "either power"),
        ("max_rate", {"total_power": 1}, "either power"),
        ("max_rate", {"power": np.inf}, r"power\[0\] is inf"),
        ("max_rate", {"weights": [1, np.nan]}, r"weights\[1\] is nan"),
        ("max_rate", {"weights": 1, "method": "xp"}, "takes no weights"),
        ("max_rate", {"most_bits": -1}, "most_bits"),
    ],
)
def test_a_bad_argument_is_named(goal, changes, message):
    usual = {"cnr": ONES, "levels": GAP, "power" if goal == "max_rate" else "bits": 2}
    with pytest.raises(ValueError, match=message) as caught:
        getattr(ofdma, goal)(**usual | changes)
    assert not isinstance(caught.value, ofdma.Infeasible)


def test_users_that_want_nothing_or_are_dead_get_nothing():
    cnr = hiperlan(3, 5) * [[100], [100], [0]]
    for goal, limits in product(GOALS, [[0, 20, 0], [0, 0, 0]]):
        for method in ofdma.methods(goal):
            wanted = np.add(limits, [0, 0, 20 * (goal == "max_rate")])
            rates = getattr(ofdma, goal)(cnr, GAP, wanted, method=method).rates
            assert list(rates > 0) == [limit > 0 for limit in limits]
