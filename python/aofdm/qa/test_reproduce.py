# SPDX-License-Identifier: GPL-3.0-or-later
"""`aofdm reproduce`: its statistics, and the figures that are quick to find."""

import json
import os
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from gnuradio.aofdm.cli import main, reproduce
from gnuradio.aofdm.papers import acena, findings, mahmood, mannoni, xu


def by_name(found):
    return {each.name: each.ours for each in found.findings}


def test_intervals_are_the_textbook_ones():
    reach = 2.776 * np.sqrt(2.5 / 5)  # Student's t, with 4 degrees of freedom.
    assert findings.mean_of([1, 2, 3, 4, 5]) == pytest.approx((3, 3 - reach, 3 + reach), abs=1e-3)
    assert findings.percent_of([0] * 10) == pytest.approx((0, 0, 100 * (1 - 0.025**0.1)))
    assert findings.percent_of([0, 1] * 5) == pytest.approx((50, 18.71, 81.29), abs=0.01)
    samples = np.random.default_rng(1).normal(0, 1, 400)
    by_t = findings.mean_of(samples)
    assert findings.bootstrap(np.mean, samples) == pytest.approx(by_t, abs=0.02)
    assert str(findings.Estimate(1.234, 1.1, 1.368)) == "1.23 (1.10 to 1.37)"


def test_curves_cross_before_the_largest_lead():
    assert mannoni.crossing_db(np.arange(6.0), np.array([1, -2, -1, 3, 4, -1])) == 2.25


def test_the_command_plots_and_gives_the_papers_numbers(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    assert main("reproduce acena-rate acena-levels --quick -o out --json".split()) == 0
    result = json.loads(capfd.readouterr().out)
    assert list(result) == ["acena-levels", "acena-rate"]
    assert all(Path(each["plot"]).read_bytes().startswith(b"\x89PNG") for each in result.values())
    for row in result["acena-levels"]["findings"]:
        assert row["value"] == pytest.approx(float(row["paper"]), abs=0.01)
    for row in result["acena-rate"]["findings"]:
        assert row["low"] < float(row["paper"]) < row["high"]


@pytest.mark.parametrize("experiment", [acena.least_power, acena.shared_power])
def test_acenas_powers_are_near_his(experiment):
    for name, paper, ours in experiment(True, None).findings:
        if paper and "2 users" not in name:  # The manual says why that one differs.
            assert ours.low - 0.1 <= float(paper) <= ours.high + 0.1, name


def test_acenas_savings_are_near_his():
    for name, paper, ours in acena.saved_bandwidth(True, None).findings:
        assert not paper or ours.value == pytest.approx(float(paper), rel=0.3), name


def test_xus_methods_are_optimal_and_cheap():
    found = by_name(xu.greedy_loading(True, None))
    assert found["s-gal loads as greedy does, % of channels"].value == 100
    assert found["s-gal, operations"].value == pytest.approx(38290, rel=0.2)
    assert found["m-gal, operations"].value == pytest.approx(7133, rel=0.2)


def test_mahmoods_methods_agree_and_his_deadline_follows_from_the_time(monkeypatch):
    monkeypatch.setattr(mahmood, "seconds_each", lambda *_: 1e-4)
    found = by_name(mahmood.subgroups(True, None)) | by_name(mahmood.peak_power(True, None))
    assert [ours.value for name, ours in found.items() if "% of channels" in name] == [100, 100]
    assert all(ours.high < 1 for name, ours in found.items() if "his bound" in name)
    speeds = by_name(mahmood.coherence_deadline(True, None))
    doppler_hz = speeds["auto, 128 carriers: in time up to km/h"].value / 3.6 / 0.086
    assert np.sqrt(9 / (16 * np.pi * doppler_hz**2)) / 8 == pytest.approx(1e-4)


def test_every_figure_exists_and_is_in_the_manual():
    manual = (Path(__file__).resolve().parents[3] / "docs" / "reproducing.md").read_text()
    for name, function in reproduce._FIGURES.items():
        module = import_module(f"gnuradio.aofdm.papers.{name.split('-')[0]}")
        assert getattr(module, function).__doc__ and f"`{name}`" in manual


@pytest.mark.parametrize(
    "options, message",
    [("shannon", "choose from acena-levels"), ("xu --plot figures/xu.png", "named twice")],
)
def test_the_command_refuses_in_one_line(options, message, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    assert main(["reproduce", *options.split()]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert message in line and not os.listdir()
