# SPDX-License-Identifier: GPL-3.0-or-later
"""HARQ through the blocks. lib/mac/qa_harq.cc tests its two ends alone."""

import numpy as np
import pytest
import rig
from gnuradio import aofdm, blocks, gr

FAST = {"snr": 12, "doppler": 400, "frames": 400}


def closed_loop(data, epoch=1, **options):
    """What the receiver heard, and the packets that it delivered."""
    sender = aofdm.transmitter(stream=True, packet_bytes=700, lockstep=True, epoch=epoch)
    air = aofdm.channel(profile="hiperlan-a", snr_db=12, doppler_hz=400, seed=epoch)
    graph, listener, heard = gr.top_block(), aofdm.receiver(lockstep=True), blocks.vector_sink_c()
    loader = aofdm.loader(**{"harq": 16, **options})
    graph.connect(blocks.vector_source_b(list(data)), sender, air, listener)
    graph.connect(air, heard)
    for port in "csi", "outcome":
        late = aofdm.feedback_delay(2)
        graph.msg_connect(listener, port, late, "in")
        graph.msg_connect(late, "out", loader, port)
    graph.msg_connect(loader, "allocation", sender, "allocation")
    pdus = rig.Inbox(graph, listener, "pdus")
    rig.run(graph)
    return np.array(heard.data()), pdus.payloads()


def test_a_stream_arrives_to_its_end_and_joined_recordings_decode_whole():
    first, second = rig.packets([150_000, 100_000])
    runs = closed_loop(first), closed_loop(second, epoch=2)
    for data, (_, packets) in zip((first, second), runs):
        # The first frames go before the loader has switched HARQ on.
        assert b"".join(packets).endswith(data[7000:])
    for order in (0, 1), (0, 0), (1, 0, 1):
        joined = rig.receive(np.concatenate([np.pad(runs[i][0], 500) for i in order]))
        assert joined.packets == [packet for i in order for packet in runs[i][1]]


def test_it_loses_nothing_where_the_plain_link_loses_much():
    plain, repeated = aofdm.simulate(harq=0, **FAST), aofdm.simulate(**FAST)
    assert plain.packet_error_rate > 0.01 and repeated.packet_error_rate == 0
    assert repeated.goodput > 1.1 * plain.goodput
    assert repeated.latency_ms["median"] <= repeated.latency_ms["p99"] < 50


def test_one_seed_gives_one_result():
    link = {**FAST, "users": 2, "report_loss": 0.2, "max_latency": 0.02}
    assert aofdm.simulate(**link) == aofdm.simulate(**link)


@pytest.mark.parametrize("link", [
    {"report_loss": 0.5},
    {"users": 3, "doppler": [0, 100, 800], "report_loss": 0.2},
    {"delay": 20},
    {"code": "wifi-648-1/2"},
    {"code": "conv-7-1/2"},
    {"code": aofdm.ldpc.Code(rig.regular_matrix(480, 3, 6), by_carrier=True)},
    {"loader": "bockelmann"},
    {"loader": "chow", "packet_size": 40},
    {"packet_size": 30_000},
    {"fixed": "6:3/4", "harq": 16},
    {"impairments": {"gain_steps_per_second": 100, "gain_step_db": 20}},
], ids=lambda link: " ".join(link))
def test_trouble_costs_time_but_no_data(link):
    result = aofdm.simulate(**{**FAST, **link})
    assert result.packet_error_rate == 0 and result.goodput > 0.3
    assert all(user.packets_ok > 0 for user in result.users)


@pytest.mark.parametrize("users", [1, 2])
@pytest.mark.parametrize("seconds", [0.002, 0.005, 0.02])
def test_no_packet_is_later_than_max_latency(seconds, users):
    result = aofdm.simulate(max_latency=seconds, users=users, report_loss=0.1, **FAST)
    assert result.latency_ms["max"] <= 1e3 * seconds
    assert result.goodput > (0.6 if seconds > 0.002 else 0.2)  # 2 ms allow no increment.


def test_a_word_is_given_up_after_its_last_transmission():
    link = {"channel": "awgn", "snr": 3, "fixed": "8:5/6", "frames": 200}
    assert aofdm.simulate(harq=16, **link).packet_error_rate == 0
    with pytest.warns(UserWarning, match="nothing arrived"):
        assert aofdm.simulate(harq=1, **link).packets_ok == 0


@pytest.mark.parametrize("link", [{"fixed": "2:1/2"}, {"target_loss": 0.01}, {"goal": "min_ber"}])
def test_it_is_off_where_losses_are_the_point(link):
    assert aofdm.simulate(**link, **FAST) == aofdm.simulate(harq=0, **link, **FAST)
