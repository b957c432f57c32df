# SPDX-License-Identifier: GPL-3.0-or-later
"""Wrote this folder, with the build and the `rig` of commit 5731557, which is version 0.1.

A later build must not write it again: its worth is that today's code had no part in it.
"""

from pathlib import Path

import numpy as np
import rig
from gnuradio import aofdm, blocks, gr
from gnuradio.aofdm import Allocation, Coding, ldpc
from test_released import WIDE, description, packets

FOLDER = Path(__file__).parent


def save(name, samples):
    parts = np.rint(127 * samples.astype(np.complex64).view(np.float32))
    parts.clip(-127, 127).astype(np.int8).tofile(FOLDER / f"{name}.cs8")


def main():
    lines = [description(ldpc.Code.load(name)) for name in ldpc.codes()]
    (FOLDER / "codes.txt").write_text("\n".join(lines) + "\n")

    # Each frame has several words, of a smaller lifting size than the map's.
    save("nr_bg1", rig.send(packets("nr_bg1"), fixed="6:2/3", code="nr-bg1-384"))
    save("nr_bg2", rig.send(packets("nr_bg2"), fixed="2:1/4", code="nr-bg2-96"))
    # At this rate the circular buffer goes round more than once.
    save("nr_repeated", rig.send(packets("nr_repeated"), fixed="4:1/8", code="nr-bg2-32"))

    codings = [
        Coding("wifi-1296-2/3"),
        Coding("nr-bg2-64", sent_bits=1100, placement="in-order"),
        Coding("conv-7-1/2"),
        Coding("nr-bg1-24", sent_bits=900),
    ]
    plan = Allocation([4, 2, 6, 3] * 12, [1] * 48, codings, [0, 1, 2, 3] * 12, frame_symbols=120)
    pdus = [rig.pdu(data, user=user) for user in range(4) for data in packets("users", user)]
    save("users", rig.send(pdus, allocation=plan))

    # Every 8th frame carries the map, and so does 296.
    sender = rig.loaded_transmitter(packets("late"), fixed="4:3/4", frame_symbols=30)
    sink = blocks.vector_sink_c()
    graph = gr.top_block()
    graph.connect(sender, sink)
    rig.run(graph)
    starts = sorted(tag.offset for tag in sink.tags() if str(tag.key) == "packet_len")
    save("late", np.array(sink.data()[starts[296]:]))

    carriers = np.arange(len(WIDE.data_carriers))
    bits = 5 * carriers % 8
    power = np.where(bits > 0, 10 ** ((bits - 5) / 10), 0)
    plan = Allocation(bits.tolist(), power.tolist(), [Coding("wifi-1944-3/4")])
    save("stripes", rig.send(packets("stripes"), WIDE, plan))

    for name, doppler_hz, period in ("moving", 600, 4), ("moving_slowly", 200, 12):
        plan = Allocation([2] * 48, [1] * 48, frame_symbols=80, training_period=period)
        sender = rig.loaded_transmitter(packets(name), allocation=plan, padding_samples=32)
        channel = aofdm.channel(profile="hiperlan-a", snr_db=30, doppler_hz=doppler_hz, seed=2)
        save(name, rig.record(sender, channel))


if __name__ == "__main__":
    main()
