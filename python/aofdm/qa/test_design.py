# SPDX-License-Identifier: GPL-3.0-or-later
"""Code design, against published thresholds, brute force and simulations in NumPy."""

import json
import os
from itertools import combinations, product
from math import prod

import numpy as np
import pytest
from gnuradio.aofdm import design, ldpc, simulate
from gnuradio.aofdm.cli import main
from gnuradio.aofdm.sim.draws import dmt_gains
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import shortest_path
from scipy.special import erfc

A = dmt_gains("A")


@pytest.fixture(scope="module")
def fitted():
    return design.for_channel(A, effort=0.05)


def has_4_cycles(code):
    overlaps = (code.matrix() @ code.matrix().T).toarray()
    return np.triu(overlaps, 1).max() > 1


def numpy_ber(code, gains, ebn0_db, words):
    """BPSK, with the noise drawn here."""
    random = np.random.default_rng(1)
    under = gains[np.arange(code.n) * len(gains) // code.n]
    amplitude = np.sqrt(under / under.mean())
    variance = code.n / code.k / 2 / 10 ** (ebn0_db / 10)
    messages = random.integers(0, 2, (words, code.k), np.uint8)
    sent = amplitude * (2.0 * code.encode(messages) - 1)
    heard = sent + random.normal(0, np.sqrt(variance), sent.shape)
    decoded = ldpc.Decoder(code, iterations=40).decode(2 * amplitude * heard / variance)
    return (decoded.bits != messages).mean()


def regular_profile(degree, check_degree):
    return design.Profile([degree] * 2, [True, False], [check_degree])


@pytest.mark.parametrize("degree, exact_db", [(3, 1.11), (4, 1.62), (5, 2.04)])
def test_white_noise_thresholds_are_near_the_exact_ones(degree, exact_db):
    profile = regular_profile(degree, 2 * degree)
    assert design.threshold_db(profile) == pytest.approx(exact_db, abs=0.1)


def test_erasures_beyond_the_threshold_are_never_corrected():
    """A (3, 6) code corrects 42.9% of erasures."""
    profile = design.Profile([3] * 100, np.arange(100) < 50, [6])
    assert design.threshold_db(profile, np.arange(100) >= 40) < 20
    assert design.threshold_db(profile, np.arange(100) >= 43) == np.inf


def test_predicted_errors_start_uncoded_and_end_at_the_threshold():
    profile = design.Profile([3] * 4, [True, True, False, False], [6])
    gains = np.array([2, 1, 0.6, 0.4])
    uncoded = erfc(np.sqrt(gains[:2] * 0.5 * 10**0.3)).mean() / 2
    assert design.predicted_ber(profile, gains, 3, iterations=0) == pytest.approx(uncoded)
    threshold = design.threshold_db(profile, gains)
    assert design.predicted_ber(profile, gains, threshold - 0.05, 1000) > 1e-2
    assert design.predicted_ber(profile, gains, threshold + 0.05, 1000) < 1e-12


@pytest.mark.parametrize(
    "degree, algorithm, votes, published",
    [
        (3, "gallager-a", None, 0.0395),
        (4, "gallager-a", None, 1 / 21),
        (5, "gallager-a", None, 1 / 36),
        (4, "gallager-b", None, 0.0516),
        (3, "majority", 0, 0.0395),
        (4, "majority", 0, 0.0077),
        (4, "majority", 1, 0.0475),
    ],
)
def test_hard_thresholds(degree, algorithm, votes, published):
    ours = design.hard_threshold(degree, 2 * degree, algorithm, votes)
    assert ours == pytest.approx(published, abs=2e-4)


def test_sums_of_products_match_enumeration():
    values = np.random.default_rng(1).normal(size=8)
    expected = [sum(map(prod, combinations(values, size))) for size in range(9)]
    assert design.sums_of_products(values) == pytest.approx(expected)


def test_wave_matches_every_error_pattern_on_a_tree():
    """Bit 0 has three checks, each with two more bits. Both others must disagree to flip it."""
    matrix = np.c_[np.ones(3, int), np.repeat(np.eye(3, dtype=int), 2, axis=1)]
    wrong = 0
    for flips in product((0, 1), repeat=5):
        checks = {flips[1] ^ flips[2], flips[3] ^ flips[4]}
        sent = checks.pop() if len(checks) == 1 else flips[0]
        wrong += sent * prod(0.1 if flip else 0.9 for flip in flips)
    assert design.wave(matrix, 0.1, iterations=1)[1] == pytest.approx([wrong] + [0.1] * 6)


@pytest.mark.parametrize("degree, checks", [(2, 30), (2, 14), (3, 30)])
def test_girth_is_the_shortest_detour_around_an_edge(degree, checks):
    code = design.edge_growth([degree] * 40, checks)
    ones = code.matrix().toarray()
    assert (ones.sum(axis=0) == degree).all()
    detours = []
    for check, bit in np.argwhere(ones):
        graph = np.zeros((checks + 40,) * 2)
        graph[:checks, checks:] = ones
        graph[check, checks + bit] = 0
        paths = shortest_path(csr_matrix(graph), directed=False, indices=check)
        detours.append(paths[checks + bit])
    assert 4 < design.girth(code) == min(detours) + 1


@pytest.mark.parametrize("n, degree, check_degree", [(96, 3, 6), (504, 4, 6), (400, 3, 12)])
def test_regular_codes_are_regular(n, degree, check_degree):
    code = design.regular(n, degree, check_degree)
    ones = code.matrix().toarray()
    assert set(ones.sum(axis=0)) == {degree} and set(ones.sum(axis=1)) == {check_degree}
    assert not has_4_cycles(code)


def test_each_of_mannonis_criteria_wins_by_its_own_measure():
    lowest = design.optimise_profile(A, criterion="min-threshold")
    threshold = design.threshold_db(lowest, A)
    fewest = design.optimise_profile(A, ebn0_db=threshold - 0.05)
    assert threshold < design.threshold_db(fewest, A)
    assert threshold < design.threshold_db(design.Profile([4] * 1024, fewest.is_message, 8), A) - 1
    assert design.predicted_ber(fewest, A, threshold - 0.05) < (
        design.predicted_ber(lowest, A, threshold - 0.05)
    )
    # As in the paper: parity has degree 2, and the message's degrees grow as the gain falls.
    assert (fewest.degrees[~fewest.is_message] == 2).mean() > 0.9
    assert np.corrcoef(fewest.degrees[:512], np.repeat(A, 2)[:512])[0, 1] < -0.7

    code = design.triangular(fewest)
    assert not has_4_cycles(code)
    assert np.array_equal(code.message_places, np.flatnonzero(fewest.is_message))
    parity = code.matrix().toarray()[:, ~fewest.is_message]
    while parity.size:  # A triangle always has a column with a single one.
        column = np.flatnonzero(parity.sum(axis=0) == 1)[0]
        parity = np.delete(parity[parity[:, column] == 0], column, axis=1)


def test_added_edges_speed_up_convergence():
    start = design.regular(504, 4, 6)
    code = design.greedy_irregularity(start, 40, 0.014, iterations=2)
    added = (code.matrix() - start.matrix()).toarray()
    assert added.min() == 0 and added.sum() == 40 and not has_4_cycles(code)
    before, after = (design.wave(each, 0.014, iterations=7)[-1].mean() for each in (start, code))
    assert after < before / 2


def test_the_simulator_agrees_with_numpy(fitted):
    expected = numpy_ber(fitted, A, 4.4, 1500)
    assert design.measured_ber(fitted, A, 4.4, 3000) == pytest.approx(expected, rel=0.25)
    run = design.measure(fitted, A, 3e-3)
    assert numpy_ber(fitted, A, run.required_db, 1500) == pytest.approx(3e-3, rel=0.4)
    assert (np.diff(run.ebn0_db) > 0).all() and run.ber[0] > 3e-3 > run.ber[-1]


def test_a_design_beats_regular_codes(fitted):
    ours = numpy_ber(fitted, A, 5.2, 1500)
    assert ours < numpy_ber(design.regular(1024, 3, 6), A, 5.5, 1500)
    assert ours < numpy_ber(design.regular(1024, 4, 8), A, 6.3, 1500)


def test_a_dead_half_of_the_band_stops_only_the_regular_code():
    gains = np.array([1.0, 0, 0, 1])
    assert design.measure(design.regular(256), gains, 1e-3, errors=10).required_db == np.inf
    assert numpy_ber(design.for_channel(gains, 256, effort=0.02), gains, 12, 200) == 0


@pytest.mark.parametrize("n, rate", [(64, 0.5), (100, 0.1), (331, 0.73), (504, 5 / 6)])
def test_a_design_has_what_was_asked_for(n, rate, tmp_path):
    gains = np.random.default_rng(n).exponential(1, 48)
    code = design.for_channel(gains, n, rate, max_degree=6, effort=0.01)
    assert (code.n, code.k) == (n, round(n * rate)) and code.by_carrier
    assert not has_4_cycles(code) and code.matrix().getnnz(axis=0).max() <= 6
    code.save(tmp_path / "code.alist")
    again = ldpc.Code.load(tmp_path / "code.alist")
    messages = np.random.default_rng(1).integers(0, 2, (5, code.k))
    words = again.encode(messages)
    assert again == code and again.by_carrier and not (code.matrix() @ words.T % 2).any()
    assert (words[:, code.message_places] == messages).all()


def test_one_seed_gives_one_code():
    first, again, other = (design.for_channel(A, 128, 0.5, s, effort=0.01) for s in (1, 1, 2))
    assert first == again != other


def test_progress_grows_and_can_end_the_work():
    shares = []

    def listen(share):
        shares.append(share)
        if len(shares) == 2:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        design.for_channel(A, progress=listen)
    assert 0 <= shares[0] < shares[1] < 1


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: design.for_channel(A, 256, 0.9), r"allow 0.05\.\.0.78"),
        (lambda: design.for_channel(A, 10), r"64\.\.65536"),
        (lambda: design.for_channel(A, max_degree=2), r"3\.\.32"),
        (lambda: design.for_channel(A, 997, quasi_cyclic=True), "try n = "),
        (lambda: design.for_channel(A, method="best"), "choose from auto, min-pe"),
        (lambda: design.for_channel([1, 0, 0, 0]), "can be at most 0.25"),
        (lambda: design.for_channel([1, -3]), r"gains\[1\] is -3"),
        (lambda: design.for_channel([1j]), "complex"),
        (lambda: design.for_channel([]), "empty"),
        (lambda: design.optimise_profile(A, check_degree=30), r"4\.\.20"),
        (lambda: design.regular(24, 4, 8), "without 4-cycles"),
        (lambda: design.regular(100, 3, 7), "n = 98"),
        (lambda: design.greedy_irregularity(design.regular(96), 3, 0.01), "pairs"),
        (lambda: design.hard_threshold(3, 6, "min-sum"), "choose from gallager-a"),
        (lambda: design.threshold_db("nr-bg2-8"), "punctured"),
        (lambda: design.measured_ber("wifi-648-1/2", 1, np.nan), "ebn0_db"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_command_designs_for_a_file_of_taps(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    np.save("taps.npy", [1, 0.9j])
    line = "design --channel taps.npy -n 384 --rate 1/2 --effort 0.03 --ber 1e-3 --quasi-cyclic"
    assert main([*line.split(), "-o", "mine.qc", "--plot", "mine.png", "--json"]) == 0
    result, code = json.loads(capfd.readouterr().out), ldpc.Code.load("mine.qc")
    assert (code.name, code.n, code.k) == (result["name"], 384, 192) and code.z > 1
    assert result["gain_db"] > 0.3 and os.path.getsize("mine.png") > 10_000
    carriers = np.setdiff1d(np.arange(-26, 27), [-21, -7, 0, 7, 21])
    gains = np.abs(1 + 0.9j * np.exp(-2j * np.pi * carriers / 64)) ** 2
    assert 4e-4 < numpy_ber(code, gains, result["required_db"], 4000) < 2.5e-3


@pytest.mark.parametrize(
    "options, message",
    [
        ("--rate 1/0", "not a rate"),
        ("--algorithm best", "not one of min-sum"),
        ("--rate 0.99 -o code", "allow 0.05..0.89"),
        ("--channel nowhere", "neither a file nor"),
        ("-o missing/code", "missing/code"),
        ("-o same.png --plot same.png", "named twice"),
    ],
)
def test_the_command_refuses_in_one_line(options, message, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    assert main(["design", *options.split()]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert message in line and not os.listdir()


def test_on_the_link_a_design_needs_its_placement(command):
    command("design --channel adsl-a --effort 0.1 -o mine.alist")
    code, link = ldpc.Code.load("mine.alist"), {"channel": "adsl-a", "fixed": "2", "frames": 150}
    scattered = ldpc.Code(code.matrix(), message_places=code.message_places)
    assert command("link --channel adsl-a --snr 5.5 --fixed 2 --code mine.alist")["goodput"] > 0.56
    assert simulate(snr=5.5, code=scattered, **link).goodput < 0.3
    assert simulate("adsl-a", 15, code=code, frames=150).packet_error_rate < 0.05
