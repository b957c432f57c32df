# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver, on samples that have been through a channel."""

import numpy as np
import pytest
import rig
from gnuradio import aofdm

CARRIERS = aofdm.Numerology().data_carriers
ECHOES = [1, 0, 0.5j, 0, 0, -0.3 + 0.1j]


def db(values):
    return 10 * np.log10(values)


@pytest.mark.parametrize("bits", range(1, 13))
def test_every_constellation_works_near_the_shannon_limit(bits):
    sent = rig.packets([1500] * 10)
    limit_db = db(2 ** (0.75 * bits) - 1)
    samples = rig.air(rig.send(sent, fixed=f"{bits}:3/4"), limit_db + 6, offset=0.3)
    assert rig.receive(samples).packets == sent


@pytest.mark.parametrize("mode, snr_db", [("1:1/2", 0), ("4:3/4", 12.2), ("6:5/6", 19.3)])
def test_lone_packets_of_any_length_are_as_safe_as_full_codewords(mode, snr_db):
    sent = rig.packets(list(range(1, 400, 4)))
    samples = np.concatenate([rig.send([packet], fixed=mode) for packet in sent])
    assert len(rig.receive(rig.air(samples, snr_db)).packets) >= 99


@pytest.mark.parametrize(
    "shape",
    [
        aofdm.Numerology(16),
        aofdm.Numerology(75, 0),
        aofdm.Numerology(64, 32, range(3, 20), [2, 20]),
        aofdm.Numerology(64, 8, [k for k in range(-32, 32) if k % 16], [-32, -16, 0, 16]),
        aofdm.Numerology(256, 16, [*range(-90, -40), *range(60, 100)], [-91, -40, 59, 100]),
        aofdm.Numerology(1536, 108),
        aofdm.Numerology(8192),
    ],
    ids=repr,
)
def test_any_numerology(shape):
    sent = rig.packets([1500] * 20)
    samples = rig.air(rig.send(sent, shape, fixed="4:1/2"), 20, offset=1.4 * 64 / shape.fft_size)
    assert rig.receive(samples, shape).packets == sent


@pytest.mark.parametrize("offset", [-6, -5.3, -0.5, 0.5, 3, 5.5, 6])
def test_carrier_offsets(offset):
    sent = rig.packets([500] * 40)
    samples = rig.air(rig.send(sent, fixed="4:1/2", frame_symbols=100), 18, ECHOES, offset)
    assert rig.receive(samples).packets == sent


@pytest.mark.parametrize("offset", [-12, 11.6])
def test_twice_the_offset_when_oversampled(offset):
    shape = aofdm.Numerology(128, 32, CARRIERS, [-21, -7, 7, 21])
    sent = rig.packets([500] * 20)
    samples = rig.air(rig.send(sent, shape, frame_symbols=100), 0, offset=offset / 2)
    assert rig.receive(samples, shape).packets == sent


@pytest.mark.parametrize("ppm", [80, -80])
def test_clocks_apart_on_long_frames_of_256_qam(ppm):
    sent = rig.packets([1500] * 200)
    channel = aofdm.channel(snr_db=26, clock_offset_ppm=ppm, carrier_offset_hz=2.4e3 * ppm)
    assert rig.listen(rig.loaded_transmitter(sent, fixed="8:3/4"), channel).packets == sent


@pytest.mark.parametrize("scale", [1e-9, 1e-4, 1e4, 1e9])
def test_the_level_does_not_matter(scale):
    sent = rig.packets([1500] * 10)
    assert rig.receive(scale * rig.air(rig.send(sent, fixed="6:2/3"), 20)).packets == sent


def test_the_window_holds_an_echo_at_the_end_of_the_prefix():
    sent = rig.packets([1500] * 20)
    samples = rig.air(rig.send(sent, fixed="10:3/4"), 38, [0.3] + [0] * 13 + [1])
    assert rig.receive(samples).packets == sent


def test_dropped_samples_cost_at_most_two_frames():
    sent = rig.packets([120] * 100)
    whole = rig.air(rig.send(sent, fixed="2:1/2", frame_symbols=130), 15)
    for place in range(60_000, 72_000, 1100):
        heard = rig.receive(np.delete(whole, np.s_[place:place + 363]))
        assert rig.is_subsequence(heard.packets, sent) and len(heard.packets) >= 100 - 11
        assert heard.receiver.deframer.packets_lost() == 100 - len(heard.packets)


def test_a_frame_that_breaks_off_does_not_swallow_what_follows():
    first, second = rig.packets([1500] * 20), rig.packets([100] * 30, seed=1)
    broken = rig.send(first, fixed="4:1/2")[:15000]
    rest = rig.send(second, fixed="2:1/2", frame_symbols=100, epoch=2)
    heard = rig.receive(rig.air(np.concatenate([broken, np.zeros(6000), rest]), 20))
    assert heard.packets == first[:1] + second
    assert heard.receiver.demodulator.frames_cut_short() == 1


def test_the_report_has_each_carriers_gain_and_noise():
    samples = rig.air(rig.send(rig.packets([1500] * 10)), 15, ECHOES, offset=2.2)
    heard = rig.receive(100 * samples)
    truth = np.abs(np.fft.fft(ECHOES, 64)[CARRIERS])
    for report in heard.reports[-1], heard.receiver.estimator.mean_report():
        assert np.abs(report.gain) / 100 == pytest.approx(truth, abs=0.08)
        assert db(report.noise / 100**2) == pytest.approx(np.full(48, -15), abs=0.3)
    assert [report.frame for report in heard.reports] == list(range(len(heard.reports)))


def test_an_interferer_is_measured_and_loaded_around():
    def jammed(samples):
        return samples + 0.25 * np.exp(2j * np.pi * 10 * np.arange(len(samples)) / 64)

    probe = rig.receive(jammed(rig.air(rig.send(rig.packets([1500] * 2)), 25)))
    report = probe.receiver.estimator.mean_report()
    victim = CARRIERS.index(10)
    assert db(report.noise[victim]) == pytest.approx(db(52), abs=1.5)
    assert db(np.delete(report.noise, victim)) == pytest.approx(np.full(47, -25), abs=2)

    plan = aofdm.Allocation.loaded(report.cnr, margin_db=1)
    assert plan.bits[victim] == 0 and plan.bits.sum() > 300
    sent = rig.packets([1500] * 50)
    assert rig.receive(jammed(rig.air(rig.send(sent, allocation=plan), 25))).packets == sent


@pytest.mark.parametrize("tone_db", [0, 10])
def test_frames_are_found_under_a_tone_on_any_carrier(tone_db):
    frame = rig.send(rig.packets([20]))
    carriers = np.arange(-26, 26.1, 0.5)
    times = np.arange(len(frame) + 2 * 333)
    tones = 0.25 * 10 ** (tone_db / 20) * np.exp(2j * np.pi * np.outer(carriers, times) / 64)
    parts = [rig.air(frame, 20, offset=1.2, seed=i) + tone for i, tone in enumerate(tones)]
    assert len(rig.receive(np.concatenate(parts)).packets) >= 0.95 * len(carriers)


def test_a_frame_whose_payload_fails_still_reports():
    heard = rig.receive(rig.air(rig.send(rig.packets([1500] * 40), fixed="8:5/6"), 5))
    assert heard.packets == []
    assert [db(report.cnr.mean()) for report in heard.reports] == pytest.approx([5], abs=0.6)
    assert (heard.outcomes[0]["delivered"], heard.outcomes[0]["lost"]) == (0, 40)
    assert heard.receiver.decoder.codewords_failed() == heard.receiver.decoder.codewords() > 0


def test_unloaded_carriers_are_still_measured():
    plan = aofdm.Allocation([4] * 24 + [0] * 24, [2] * 24 + [0] * 24)
    heard = rig.receive(rig.air(rig.send(rig.packets([1500] * 10), allocation=plan), 20))
    assert db(heard.reports[-1].cnr) == pytest.approx(np.full(48, 20), abs=0.6)


def test_a_late_receiver_delivers_within_16_frames():
    sent = rig.packets([50] * 600)
    samples = rig.send(sent, fixed="4:3/4", frame_symbols=50)
    heard = rig.receive(rig.air(samples[17 * 4000 + 500:], 20))
    assert heard.packets and heard.packets == sent[-len(heard.packets):]
    assert 0 < heard.receiver.demodulator.frames_without_map() <= 7
    assert len(heard.reports) == heard.receiver.demodulator.frames()


@pytest.mark.parametrize("training_period", [0, 20])
def test_the_channel_is_followed_through_a_long_frame(training_period):
    sent = rig.packets([1500] * 16)
    coding = [aofdm.Coding("wifi-1944-1/2")]
    plan = aofdm.Allocation([4] * 48, [1] * 48, coding, training_period=training_period)
    samples = rig.send(sent, allocation=plan)
    turning = 0.5 * np.exp(2j * np.pi * np.arange(len(samples)) / len(samples) / 2)
    assert rig.receive(rig.air(samples + turning * np.roll(samples, 3), 22)).packets == sent


def test_each_user_gets_only_its_own_packets():
    codings = [aofdm.Coding("wifi-648-2/3", placement="in-order"), aofdm.Coding(message_bits=486)]
    plan = aofdm.Allocation([2, 6] * 24, [1] * 48, codings, user=[0, 1] * 24, frame_symbols=200)
    sent = [rig.packets([300] * 5, seed=0), rig.packets([900] * 30, seed=1)]
    offered = [rig.pdu(packet, user=user) for user in (0, 1, 2) for packet in sent[user % 2]]
    sender = rig.loaded_transmitter(offered, allocation=plan)
    samples = rig.air(rig.record(sender), 15)
    assert sender.framer.packets_dropped() == 5  # User 2 has no carriers.
    assert [rig.receive(samples, user=user).packets for user in (0, 1, 2)] == [*sent, []]


def test_an_all_zero_payload_is_scrambled():
    samples = rig.send([bytes(1500)] * 100, fixed="8:5/6")
    assert np.abs(samples).max() <= 1
    assert np.sqrt(np.mean(np.abs(samples) ** 2)) == pytest.approx(0.25, rel=0.01)
    assert np.mean(np.abs(samples) > 0.5) == pytest.approx(np.exp(-4), rel=0.2)  # As Gaussian.
