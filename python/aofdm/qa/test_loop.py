# SPDX-License-Identifier: GPL-3.0-or-later
"""The closed loop: its efficiency, its timing and its blocks."""

import time

import numpy as np
import pmt
import pytest
import rig
from gnuradio import aofdm, blocks, gr
from gnuradio.aofdm.sim.best_fixed import best_fixed
from gnuradio.aofdm.sim.capacity import capacity, gap_db
from scipy.stats import norm


def test_capacity_and_gap_against_closed_forms():
    assert capacity(np.ones((1, 48)), 10) == pytest.approx(np.log2(11))
    # One carrier is dry, so the other gets power 2. Then the water is at 1 + (1 + 1/4) / 2.
    assert capacity(np.array([[1, 0.01]]), 0) == pytest.approx(np.log2(3) / 2)
    assert capacity(np.array([[4, 1], [1, 4]]), 0) == pytest.approx(np.log2(4 * 1.625**2) / 2)
    assert gap_db(np.ones((1, 48)), 20, np.log2(11)) == pytest.approx(10, abs=1e-4)


@pytest.mark.parametrize("harq", [0, 16])
def test_the_search_finds_the_best_of_all_fixed_modes(harq):
    link = {"channel": "notched-b", "snr": 14, "frames": 60, "harq": harq}
    modes = [f"{bits}:{rate}" for bits in range(1, 9) for rate in ("1/2", "2/3", "3/4", "5/6")]
    results = [aofdm.simulate(fixed=mode, **link) for mode in modes]
    found = best_fixed(results[0].gains, **link)
    assert found.result.goodput >= max(result.goodput for result in results) > 1


def test_one_seed_gives_one_result():
    link = {"doppler": 40, "snr": 6, "clock_offset": -60, "carrier_offset": 2e5, "delay": 0.1}
    runs = [aofdm.simulate(**link, frames=600, harq=0, seed=seed) for seed in (5, 5, 5, 6)]
    assert runs[0] == runs[1] == runs[2] != runs[3]
    assert 0 < runs[0].packet_error_rate < 1


def test_the_loop_ends_when_no_frame_is_heard():
    result = aofdm.simulate(snr=-30, frames=50)
    assert (result.goodput, result.packet_error_rate, result.gap_db) == (0, 1, None)
    assert result.bit_error_rate == 0.5


@pytest.mark.parametrize("users", [1, 2])
def test_uncoded_qpsk_has_the_bit_error_rate_of_the_textbook(users):
    result = aofdm.simulate("awgn", 8, fixed="2", code="uncoded", users=users, frames=100)
    ideal, half_a_db_worse = norm.sf(np.sqrt(10 ** np.array([0.8, 0.75])))
    for each in result, *result.users:
        assert 0.95 * ideal < each.bit_error_rate < half_a_db_worse
    assert aofdm.simulate("awgn", 8, fixed="2:1/2", users=users, frames=20).bit_error_rate == 0


class Loop:
    """A simulated link that keeps the length of each frame, and the packets."""

    def __init__(self, delay, loader_at_receiver=False, samples=1_000_000):
        self.graph = gr.top_block()
        sender = aofdm.transmitter(stream=True, lockstep=True)
        listener = self.listener = aofdm.receiver(lockstep=True)
        sender.framer.set_sample_limit(samples)
        self.tags = blocks.tag_debug(gr.sizeof_gr_complex, "", "packet_len")
        self.tags.set_display(False)
        self.tags.set_save_all(True)
        self.graph.connect(blocks.null_source(1), sender, aofdm.channel(snr_db=20), listener)
        self.graph.connect(sender, self.tags)
        loader = aofdm.loader(frame_symbols=300)
        path = [(delay, "in", "out"), (loader, "csi", "allocation")]
        previous = (listener, "csi")
        for block, port_in, port_out in path[::-1] if loader_at_receiver else path:
            self.graph.msg_connect(*previous, block, port_in)
            previous = (block, port_out)
        self.graph.msg_connect(*previous, sender, "allocation")

    def frames(self):
        """Where each frame starts, and whether it followed the loader."""
        rig.run(self.graph)
        return [(tag.offset, pmt.to_long(tag.value) > 20000) for tag in self.tags.current_tags()]


@pytest.mark.parametrize("loader_at_receiver", [False, True])
@pytest.mark.parametrize("delay_frames", [0.1, 2, 7.5, 32])
def test_a_frame_uses_exactly_the_reports_that_are_due(delay_frames, loader_at_receiver):
    frames = Loop(aofdm.feedback_delay(delay_frames), loader_at_receiver).frames()
    due = frames[1][0] + 8000 * delay_frames  # The first report is made as its frame ends.
    assert [adapted for _, adapted in frames[:-4]] == [start >= due for start, _ in frames[:-4]]


def test_without_reports_the_transmitter_stays_robust():
    delay = aofdm.feedback_delay(loss=1)
    frames = Loop(delay, samples=200_000).frames()
    assert not any(adapted for _, adapted in frames)
    assert delay.messages_lost() == len(frames)


def test_a_stale_allocation_gives_way_to_the_robust_mode():
    sender = rig.loaded_transmitter(rig.packets([1500] * 30))
    plan = aofdm.Allocation.fixed(48, "6:3/4")
    plan.frame_symbols = 128
    lifetime = pmt.dict_add(plan.to_pmt(), pmt.intern("lifetime_frames"), pmt.from_long(3))
    rig.post(sender.framer, "allocation", lifetime)
    delivered = [outcome["delivered"] for outcome in rig.listen(sender).outcomes]
    assert sum(delivered) == 30 and sum(delivered[:3]) == 5 and sum(delivered[3:9]) <= 2


@pytest.mark.parametrize("pause", ["lock", "stop"])
def test_a_loop_goes_on_after_a_pause(pause):
    loop = Loop(aofdm.feedback_delay(), samples=10**15)
    deframer, graph = loop.listener.deframer, loop.graph
    graph.start()
    try:
        for _ in range(3):
            before = deframer.packets_ok()
            rig.wait_until(lambda: deframer.packets_ok() > before + 300, seconds=8)
            for step in ("lock", "unlock") if pause == "lock" else ("stop", "wait", "start"):
                getattr(graph, step)()
    finally:
        graph.stop()
        graph.wait()


def test_a_loop_that_has_ended_adapts_again_in_its_next_run():
    graph, source = gr.top_block(), blocks.vector_source_b([7] * 300_000)
    sender, listener = aofdm.transmitter(stream=True, lockstep=True), aofdm.receiver(lockstep=True)
    loader = aofdm.loader(use_outcomes=True)
    graph.connect(source, sender, aofdm.channel(snr_db=20), listener)
    for port in "csi", "outcome":
        delay = aofdm.feedback_delay()
        graph.msg_connect(listener, port, delay, "in")
        graph.msg_connect(delay, "out", loader, port)
    graph.msg_connect(loader, "allocation", sender, "allocation")
    view = aofdm.monitor()
    for port in "csi", "outcome":
        graph.msg_connect(listener, port, view, port)
    for port, size in enumerate((48, 48, 48, 200)):
        graph.connect((view, port), blocks.null_sink(4 * size))
    for runs in 1, 2, 3:
        before = view.counters()["packets_delivered"]
        rig.run(graph, seconds=8)
        assert view.counters()["packets_delivered"] > before + 100
        assert listener.deframer.packets_ok() == 200 * runs
        assert 8 * 300_000 / sender.framer.samples_sent() > 2
        source.rewind()


def test_the_loop_also_runs_freely():
    graph, sender, listener = gr.top_block(), aofdm.transmitter(stream=True), aofdm.receiver()
    sender.framer.set_sample_limit(30_000_000)
    loader, delay = aofdm.loader(), aofdm.feedback_delay()
    graph.connect(blocks.null_source(1), sender, aofdm.channel(profile="adsl-a"), listener)
    graph.msg_connect(listener, "csi", delay, "in")
    graph.msg_connect(delay, "out", loader, "csi")
    graph.msg_connect(loader, "allocation", sender, "allocation")
    rig.run(graph)
    assert 8 * listener.deframer.bytes_ok() / sender.framer.samples_sent() > 1.5


def test_any_message_is_delayed_by_the_wall_clock_in_order():
    messages = [pmt.intern("a"), pmt.from_long(2), rig.pdu(b"three")]
    messages += [pmt.to_pmt({"progress": 50}), pmt.to_pmt({"time": 1.5})]
    start = time.monotonic()
    delay = aofdm.feedback_delay(3, sample_rate=80_000)
    got = rig.through(delay, "in", "out", messages, lambda count: count == 5)
    assert time.monotonic() - start >= 0.3
    assert all(map(pmt.equal, got, messages))


def test_the_delay_loses_and_quantises_reports():
    report = aofdm.Report(10 ** (np.array([1.4, 4.6, -7.9]) / 20) * 1j, [1, 1, 1])
    delay = aofdm.feedback_delay(loss=0.3, quantise_db=3)
    got = rig.through(
        delay, "in", "out", [report.to_pmt()] * 1000, lambda n: n + delay.messages_lost() == 1000
    )
    assert len(got) == pytest.approx(700, abs=45)
    assert 10 * np.log10(aofdm.Report.from_pmt(got[0]).cnr) == pytest.approx([0, 6, -9])


def test_the_channel_block_has_the_snr_that_it_is_given():
    samples = rig.send(rig.packets([1500] * 20), fixed="2:1/2")
    clean, noisy = (
        rig.record(
            blocks.vector_source_c(samples.tolist()), aofdm.channel(taps=[3, 2j], snr_db=snr_db)
        )
        for snr_db in (200, 7)
    )
    gains = np.abs(np.fft.fft([3, 2j], 64)[aofdm.Numerology().data_carriers]) ** 2
    assert clean == pytest.approx(np.convolve(samples, [3, 2j]) / np.sqrt(gains.mean()), abs=1e-5)
    noise = np.mean(np.abs(noisy - clean) ** 2)
    assert 10 * np.log10(rig.NOISE_AT_0_DB / noise) == pytest.approx(7, abs=0.03)


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: aofdm.Numerology(15), "fft_size is 15, outside 16..8192"),
        (lambda: aofdm.Numerology(64, 33), "prefix is 33, outside 0..32"),
        (lambda: aofdm.Numerology(64, 16, range(1, 9), [8, 9]), "carrier 8 is listed twice"),
        (lambda: aofdm.Numerology(64, 16, range(30, 40), [8, 9]), "is 32, outside -32..31"),
        (lambda: aofdm.framer(fixed="13:1/2"), "1..12 bits"),
        (lambda: aofdm.transmitter(packet_bytes=0), "packet_bytes is 0, outside 1..65535"),
        (lambda: aofdm.receiver(user=64), "user is 64, outside 0..63"),
        (lambda: aofdm.ldpc_encoder("wifi"), "neither a file nor a standard code"),
        (lambda: aofdm.ldpc_decoder(iterations=0), "iterations is 0"),
        (lambda: aofdm.loader(margin_db=np.nan), "margin_db is nan"),
        (lambda: aofdm.loader(method="guess"), "choose from auto"),
        (lambda: aofdm.feedback_delay(0), "delay_frames is 0, outside 0.1"),
        (lambda: aofdm.channel(profile="moon"), "choose from awgn"),
        (lambda: aofdm.channel(taps=[0, 0]), "all zero"),
        (lambda: aofdm.channel(doppler_hz=-1), "doppler_hz is -1"),
        (lambda: aofdm.Allocation([2, 2], [1]), "power has 1 entries"),
        (lambda: aofdm.Allocation([2], [1], frame_symbols=0), "frame_symbols is 0"),
        (lambda: setattr(aofdm.Allocation([2], [1]), "frame_symbols", -5), "frame_symbols is -5"),
        (lambda: aofdm.transceiver(use_outcomes=True), "takes no use_outcomes"),
        (lambda: aofdm.Report([1], [0]), r"noise\[0\] is 0"),
    ],
)
def test_a_bad_argument_is_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()
