# SPDX-License-Identifier: GPL-3.0-or-later
"""The loader block's goals, limits and methods, on the running link."""

import runpy
from pathlib import Path

import numpy as np
import pmt
import pytest
import rig
from gnuradio import aofdm
from gnuradio.aofdm import loading

CNR = np.concatenate([np.zeros(8), np.logspace(0, 3, 40)])
METHODS = sorted({*loading.methods("max_rate"), *loading.methods("min_power")})


def answer(loader, message):
    (allocation,) = rig.through(loader, "csi", "allocation", [message], lambda count: count == 1)
    return aofdm.Allocation.from_pmt(allocation)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_runs_the_link(method):
    result = aofdm.simulate("notched-b", 18, loader=method, frames=200)
    sets_power_its_own_way = method in ("yu", "wyglinski", "fischer-huber")
    assert result.gap_db < (7 if sets_power_its_own_way else 5.5)
    assert result.packet_error_rate < 0.04


@pytest.mark.parametrize("method", ["iwf", "siw", "isr", "equal-snr"])
def test_power_for_the_least_errors_runs_the_link(method):
    result = aofdm.simulate("adsl-a", 20, loader=method, mode="4:1/2", frames=100, trace=True)
    plan = result.trace.allocation
    assert set(plan.bits) == {4} and plan.power[0] > 4 * plan.power[24]
    assert result.packet_error_rate == 0 and plan.power.sum() == pytest.approx(48)


@pytest.mark.parametrize(
    "options, code, gaps",
    [
        ({"loader": "bockelmann"}, "conv-7", (6, 9)),
        ({"loader": "bockelmann-3"}, "conv-3", (8, 11)),
        ({"code": "conv-7-3/4"}, "conv-7-3/4", (6, 9)),
        ({"code": "uncoded"}, "uncoded", (9, 14)),
        ({"code": "wifi-1944-3/4"}, "wifi-1944-3/4", (3, 5)),
    ],
)
def test_other_codes_run_the_link(options, code, gaps):
    result = aofdm.simulate("notched-b", 20, frames=200, trace=True, **options)
    assert result.trace.allocation.users[0].code.startswith(code)
    assert gaps[0] < result.gap_db < gaps[1] and result.packet_error_rate < 0.03


def test_least_power_carries_the_rate_with_power_to_spare():
    result = aofdm.simulate("adsl-a", 20, rate_bits=60, sizes=[2, 4], frames=300, trace=True)
    plan = result.trace.allocation
    rate = plan.users[0].rate
    assert 60 <= rate * plan.bits.sum() < 62 and plan.power.sum() < 48 / 10
    assert result.goodput == pytest.approx(60 / 80, rel=0.08) and result.packet_error_rate < 0.03


def test_a_rate_that_does_not_fit_gets_the_most_that_does(capfd):
    plan = answer(aofdm.loader(goal="min_power", rate_bits=400), pmt.to_pmt(np.sqrt(CNR)))
    assert np.array_equal(plan.bits, answer(aofdm.loader(), pmt.to_pmt(np.sqrt(CNR))).bits)
    assert "can't carry rate_bits" in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    "options", [{}, {"fixed": "2:1/2"}, {"goal": "min_ber"}, {"method": "fischer-huber"}], ids=str
)
def test_the_mask_holds_on_air(options):
    mask = np.tile([0, 0.37, 0.8, 1.21], 12)
    plan = aofdm.Allocation.loaded(CNR[::-1], mask=mask, max_bits=2, sizes=[1, 2], **options)
    samples = rig.send(rig.packets([3000]), allocation=plan)
    symbols = samples[-200 * 80:].reshape(-1, 80)[:, 16:]
    cells = np.fft.fft(symbols)[:, aofdm.Numerology().data_carriers] * np.sqrt(52) / 16
    power = np.abs(cells) ** 2  # Up to 2 bits, every point has its carrier's power.
    assert (power.mean(axis=0) <= mask + 1e-9).all() and power.mean(axis=0).sum() > 10


def test_sizes_groups_code_rate_and_levels():
    plan = aofdm.Allocation.loaded(CNR, sizes=[2, 6], group=4, code_rate="2/3")
    assert set(plan.bits) == {0, 2, 6} and plan.users[0].rate == pytest.approx(2 / 3)
    assert not np.ptp(plan.bits.reshape(-1, 4), axis=1).any()
    assert not np.ptp(plan.power.reshape(-1, 4), axis=1).any()
    levels = loading.qam_levels(1e-3, 8)
    expected = loading.max_rate(CNR, levels, 48).bits
    assert np.array_equal(aofdm.Allocation.loaded(CNR, levels=levels).bits, expected)


def test_reports_come_in_any_form_and_settings_change_while_it_runs():
    gains = np.sqrt(CNR / 4).astype(np.complex64)
    all_bins = np.zeros(64, np.complex64)
    all_bins[np.add(aofdm.Numerology().data_carriers, 32)] = gains
    loader = aofdm.loader(max_bits=6, noise=0.25)
    for message in (
        pmt.to_pmt({"gain": gains, "noise": [0.25] * 48}),
        pmt.to_pmt(gains.real),
        pmt.cons(pmt.PMT_NIL, pmt.to_pmt(all_bins)),
    ):
        plan = answer(loader, message)
        assert np.array_equal(plan.bits, aofdm.Allocation.loaded(CNR, max_bits=6).bits)
    assert not plan.bits[:8].any() and plan.bits[-1] == 6 and (np.diff(plan.bits) >= 0).all()
    assert plan.power.sum() == pytest.approx(48)

    loader.configure(fixed="2:2/3")
    assert answer(loader, message).bits.tolist() == [2] * 48
    with pytest.raises(ValueError, match="not one for min_ber"):
        loader.configure(fixed="", goal="min_ber", method="chow")
    loader.configure(fixed="", goal="min_ber", method="isr", mode="4:1/2")
    assert set(answer(loader, message).bits) == {0, 4}


def test_it_serves_the_stock_estimator():
    example = runpy.run_path(Path(__file__).resolve().parents[3] / "examples/stock_estimator.py")
    truth = np.abs(example["response"][np.add(aofdm.Numerology().data_carriers, 32)]) ** 2
    levels = loading.qam_levels(1e-5, 8, sizes=[1, 2, 4, 6, 8])
    ideal = loading.max_rate(truth / example["noise"], levels, 48).bits
    assert np.mean(example["plan"].bits == ideal) > 0.85 and len(set(ideal)) > 2


def test_a_python_method_runs_the_link_like_ours():
    def mine(cnr, levels, power):
        return loading.max_rate(cnr, levels, power, method="s-gal").bits

    link = {"doppler": 20, "frames": 200}
    before = loading.methods("max_rate")
    assert aofdm.simulate(loader=mine, **link) == aofdm.simulate(loader="s-gal", **link)
    assert loading.methods("max_rate") == before


def test_a_python_method_for_the_least_power_serves_both_goals():
    def mine(cnr, levels, bits):
        return loading.min_power(cnr, levels, bits, method="campello")

    for link in {"frames": 30}, {"frames": 30, "snr": 30, "rate_bits": 300}:
        assert aofdm.simulate(loader=mine, **link) == aofdm.simulate(method="campello", **link)
    with pytest.raises(ValueError, match="reaches 0 bits"):
        aofdm.simulate(rate_bits=40, loader=lambda cnr, levels, bits: 0 * cnr, frames=30)


@pytest.mark.parametrize("snr_db", range(8, 20))
def test_a_python_method_for_the_least_power_finds_the_most_rate_despite_holes(snr_db):
    def exact_for_bits(cnr, levels, bits):
        return loading.min_power(cnr, levels, bits)

    loading.register("min_power", "test:exact", exact_for_bits)
    cnr = np.random.default_rng(snr_db).exponential(10 ** (snr_db / 10), 48)
    ours, best = (
        aofdm.Allocation.loaded(cnr, method=method, sizes=[2, 4, 6], code_rate="1/2").bits.sum()
        for method in ("test:exact", "exact")
    )
    assert ours == best


def test_a_python_method_may_configure_its_block():
    def once(cnr, levels, power):
        loader.configure(fixed="6:1/2")
        return cnr > 100

    loading.register("max_rate", "once", once)
    loader = aofdm.loader(method="once")
    assert [answer(loader, pmt.to_pmt(np.sqrt(CNR))).bits.max() for _ in range(2)] == [1, 6]


def test_a_channel_too_weak_for_the_limits_is_logged(capfd):
    plan = answer(aofdm.loader(sizes=[8], group=48), pmt.to_pmt(np.ones(48)))
    assert set(plan.bits) == {1} and "gets the robust mode" in "".join(capfd.readouterr())


def test_a_python_method_that_fails_stops_the_simulation():
    with pytest.raises(ValueError, match="ZeroDivisionError"):
        aofdm.simulate(loader=lambda *problem: 1 / 0, frames=10**6)


@pytest.mark.parametrize(
    "options, words",
    [
        ({"goal": "most"}, "choose from min_power"),
        ({"goal": "min_power"}, "rate_bits is 0"),
        ({"goal": "min_power", "rate_bits": 9, "method": "yu"}, "not one for min_power"),
        ({"method": "chow", "sizes": [2, 4]}, "can't skip"),
        ({"group": 5}, "doesn't divide 48"),
        ({"mask": [1, 2]}, "mask has 2"),
        ({"mask": 0}, "no carrier any power"),
        ({"sizes": [8], "max_bits": 6}, "no constellation"),
        ({"goal": "min_ber", "mode": "4:1/2", "max_bits": 2}, "ruled out"),
        ({"code_rate": "1/30"}, "code_rate"),
        ({"code": "conv-7-1/2", "code_rate": "3/4"}, "only its own rate"),
        ({"method": "bockelmann", "group": 2}, "picks its own code"),
        ({"method": "bockelmann", "sizes": [1, 3]}, "no mode is left"),
        ({"max_bits": "six"}, "max_bits can't be 'six'"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(ValueError, match=words):
        aofdm.loader(**options)
