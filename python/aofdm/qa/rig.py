# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs and a NumPy channel that the tests share."""

import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pmt
from gnuradio import aofdm, blocks, gr
from gnuradio.aofdm.support.running import run as run_watched
from scipy import sparse

NOISE_AT_0_DB = 0.25**2 * 64 / 52
"""The sample power of noise that is as strong on a carrier as the signal."""


def packets(sizes, seed=0):
    random = np.random.default_rng(seed)
    return [random.bytes(size) for size in sizes]


def pdu(data, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(data), list(data)))


def post(block, port, *messages):
    for message in messages:
        block._post(pmt.intern(port), message)


def finish(block):
    """What the scheduler tells a block when its source of messages has ended."""
    post(block, "system", pmt.cons(pmt.intern("done"), pmt.from_long(1)))


def run(graph, seconds=60):
    """Fails unless the flowgraph ends by itself."""
    deadline = time.monotonic() + seconds

    def watch():
        assert time.monotonic() < deadline, "the flowgraph hangs"

    run_watched(graph, watch)


@contextmanager
def running(graph):
    graph.start()
    try:
        yield
    finally:
        graph.stop()
        graph.wait()


def wait_until(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


class Inbox:
    """Keeps the messages of one port."""

    def __init__(self, graph, block, port):
        self._store = blocks.message_debug()
        graph.msg_connect(block, port, self._store, "store")

    def __len__(self):
        return self._store.num_messages()

    def __getitem__(self, index):
        return self._store.get_message(range(len(self))[index])

    def payloads(self):
        return [bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in self]


def loaded_transmitter(payloads, shape=aofdm.Numerology(), allocation=None, **options):
    """A transmitter that sends `payloads`, which are bytes or PMTs, and ends."""
    sender = aofdm.transmitter(shape, **{"epoch": 1, **options})
    if allocation:
        sender.framer.set_default_allocation(allocation)
    post(sender.framer, "pdus", *[pdu(p) if isinstance(p, bytes) else p for p in payloads])
    finish(sender.framer)
    return sender


def record(*chain):
    """The samples that come out of a chain of blocks."""
    with tempfile.NamedTemporaryFile() as file:
        graph, sink = gr.top_block(), blocks.file_sink(gr.sizeof_gr_complex, file.name)
        graph.connect(*chain, sink)
        run(graph)
        sink.close()
        return np.fromfile(file.name, np.complex64)


def send(payloads, *arguments, **options):
    return record(loaded_transmitter(payloads, *arguments, **options))


@dataclass
class Heard:
    packets: list
    reports: list
    outcomes: list
    receiver: aofdm.receiver


def listen(*chain, shape=aofdm.Numerology(), **options):
    """Puts a receiver behind a chain of blocks."""
    graph, listener = gr.top_block(), aofdm.receiver(shape, **options)
    graph.connect(*chain, listener)
    pdus, csi, outcomes = (Inbox(graph, listener, port) for port in ("pdus", "csi", "outcome"))
    run(graph)
    reports = [aofdm.Report.from_pmt(message) for message in csi]
    return Heard(pdus.payloads(), reports, [pmt.to_python(m) for m in outcomes], listener)


def receive(samples, shape=aofdm.Numerology(), **options):
    with tempfile.NamedTemporaryFile() as file:
        samples.astype(np.complex64).tofile(file.name)
        return listen(blocks.file_source(gr.sizeof_gr_complex, file.name), shape=shape, **options)


def air(samples, snr_db, taps=(1,), offset=0.0, delay=333, seed=0):
    """A channel that shares no code with the product. `offset` is in cycles for 64 samples."""
    random = np.random.default_rng(seed)
    out = np.pad(np.convolve(samples, taps), delay).astype(complex)
    noise = NOISE_AT_0_DB / 10 ** (snr_db / 10)
    out += random.normal(0, np.sqrt(noise / 2), 2 * len(out)).view(complex)
    return out * np.exp(2j * np.pi * (random.uniform() + offset * np.arange(len(out)) / 64))


def is_subsequence(some, everything):
    remaining = iter(everything)
    return all(item in remaining for item in some)


def through(block, port_in, port_out, messages, expected):
    """Posts `messages`, and returns what has come out once `expected(its count)` holds."""
    graph = gr.top_block()
    inbox = Inbox(graph, block, port_out)
    graph.start()
    try:
        post(block, port_in, *messages)
        wait_until(lambda: expected(len(inbox)))
    finally:
        graph.stop()
        graph.wait()
    return list(inbox)


def regular_matrix(n, column_degree, row_degree, seed=0):
    """A random parity-check matrix, without the few edges that came up twice."""
    columns = np.random.default_rng(seed).permutation(np.repeat(np.arange(n), column_degree))
    rows = np.arange(len(columns)) // row_degree
    return sparse.csr_matrix((np.ones(len(rows), bool), (rows, columns))).astype(int)
