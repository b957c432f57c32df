# SPDX-License-Identifier: GPL-3.0-or-later
"""The codec in flowgraphs: alone, in GNU Radio's FEC API, and on the link."""

import numpy as np
import pmt
import pytest
import rig
from gnuradio import aofdm, blocks, fec, gr
from gnuradio.aofdm.ldpc import Code, RateMatcher
from scipy import sparse

UNSTRUCTURED = Code(rig.regular_matrix(1200, 3, 6))
HARD = ["gallager-a", "gallager-b", "majority"]


def soften():
    return [blocks.char_to_float(1, 1 / 8), blocks.add_const_ff(-4)]


@pytest.mark.parametrize(
    "source, sent_bits", [("wifi-648-3/4", 0), (UNSTRUCTURED, 0), ("nr-bg1-384", 12000)]
)
def test_the_blocks_work_alone_on_plain_streams(capfd, source, sent_bits):
    code = Code.load(source)
    bits = np.random.default_rng(0).integers(0, 2, (200000 // code.k, code.k))
    bits[-1, -100:] = 0  # These are left out, and the encoder must add them.
    graph, words, decoded = gr.top_block(), blocks.vector_sink_b(), blocks.vector_sink_b()
    encoder = aofdm.ldpc_encoder(source, sent_bits=sent_bits)
    decoder = aofdm.ldpc_decoder(source, sent_bits=sent_bits)
    graph.connect(blocks.vector_source_b(bits.ravel()[:-100].tolist()), encoder, words)
    graph.connect(encoder, *soften(), decoder, decoded)
    rig.run(graph)
    expected = (RateMatcher(code, sent_bits) if sent_bits else code).encode(bits)
    assert list(words.data()) == expected.ravel().tolist()
    assert list(decoded.data()) == bits.ravel().tolist()
    assert (decoder.codewords(), decoder.codewords_failed()) == (len(bits), 0)
    assert "added 100 zeros" in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    "code, sent_bits", [("wifi-648-1/2", 0), (UNSTRUCTURED, 900), ("nr-bg2-52", 1000)]
)
def test_pdus_of_any_length_come_back(capfd, code, sent_bits):
    payloads = rig.packets([1, 40, 41, 81, 5000])
    options = {"sent_bits": sent_bits, "packed": True}
    pdus = [pmt.intern("junk"), *(rig.pdu(data, name=len(data)) for data in payloads)]
    coded = rig.through(aofdm.ldpc_encoder(code, **options), "pdus", "pdus", pdus, lambda n: n == 5)
    soft = [
        pmt.cons(pmt.car(m), pmt.to_pmt(pmt.to_python(pmt.cdr(m)) * np.float32(16) - 8))
        for m in coded
    ]
    soft.insert(0, pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(7, 1)))
    back = rig.through(aofdm.ldpc_decoder(code, **options), "pdus", "pdus", soft, lambda n: n == 5)
    assert [bytes(pmt.u8vector_elements(pmt.cdr(m))) for m in back] == payloads
    for message, data in zip(back, payloads):
        fields = pmt.to_python(pmt.car(message))
        assert fields["ok"] and fields["name"] == len(data) and fields["iterations"] >= 1
    log = "".join(capfd.readouterr())
    assert "not a pair" in log and "last codeword has 7 soft bits" in log


@pytest.mark.parametrize("algorithm", ["min-sum", "sum-product"])
def test_the_ber_curve_generator_shows_a_waterfall(algorithm):
    snrs_db = [-4.0, 0.0]
    encoders = [[aofdm.ldpc_encoder_def("wifi-648-1/2") for _ in "ab"] for _ in snrs_db]
    decoders = [
        [aofdm.ldpc_decoder_def("wifi-648-1/2", algorithm=algorithm) for _ in "ab"] for _ in snrs_db
    ]
    generator = fec.bercurve_generator(encoders, decoders, snrs_db)
    graph, sinks = gr.top_block(), [blocks.vector_sink_b() for _ in range(4)]
    for port, sink in enumerate(sinks):
        graph.connect((generator, port), sink)
    graph.start()
    rig.wait_until(lambda: min(len(sink.data()) for sink in sinks) >= 4000)
    graph.stop()
    graph.wait()
    bad, sent, good, sent_too = (np.array(sink.data()[:4000]) for sink in sinks)
    assert (bad != sent).mean() > 0.3 and np.array_equal(good, sent_too)


def test_the_definitions_work_in_the_asynchronous_blocks(capfd):
    bits = np.random.default_rng(0).integers(0, 2, (3, 520), np.uint8)
    encoder = fec.async_encoder(aofdm.ldpc_encoder_def("nr-bg2-52", sent_bits=1111))
    (coded,) = rig.through(encoder, "in", "out", [rig.pdu(bits.tobytes())], bool)
    sent = pmt.to_python(pmt.cdr(coded))
    assert np.array_equal(sent, RateMatcher("nr-bg2-52", 1111).encode(bits).ravel())
    decoder = fec.async_decoder(aofdm.ldpc_decoder_def("nr-bg2-52", sent_bits=1111))
    soft = pmt.cons(pmt.make_dict(), pmt.to_pmt(sent * np.float32(2) - 1))
    (back,) = rig.through(decoder, "in", "out", [soft], bool)
    assert np.array_equal(pmt.to_python(pmt.cdr(back)), bits.ravel())
    assert "just one codeword" not in "".join(capfd.readouterr())


def through_stream(block, items):
    """One tagged packet through a block that gives bytes."""
    is_soft = items.dtype.kind == "f"
    source = (blocks.vector_source_f if is_soft else blocks.vector_source_b)(items.tolist())
    tagger = blocks.stream_to_tagged_stream(4 if is_soft else 1, 1, len(items), "packet_len")
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(source, tagger, block, sink)
    rig.run(graph)
    return np.array(sink.data())


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("block", ["tagged_encoder", "tagged_decoder", "encoder", "decoder"])
def test_a_packet_that_gnu_radio_cuts_to_one_word_is_logged(capfd, block, count):
    code = Code.load("wifi-648-2/3")
    bits = np.random.default_rng(0).integers(0, 2, (count, code.k), np.uint8)
    words = code.encode(bits)
    soft = words.ravel() * np.float32(8) - 4
    encoder, decoder = aofdm.ldpc_encoder_def(code), aofdm.ldpc_decoder_def(code)
    if block == "tagged_encoder":
        out = through_stream(fec.tagged_encoder(encoder, 1, 1, "packet_len"), bits.ravel())
    elif block == "tagged_decoder":
        out = through_stream(fec.tagged_decoder(decoder, 4, 1, "packet_len"), soft)
    else:
        if block == "encoder":
            coder, pdu = fec.async_encoder(encoder, True, False, False), np.packbits(bits)
        else:
            coder, pdu = fec.async_decoder(decoder, True, False), soft
        message = pmt.cons(pmt.make_dict(), pmt.to_pmt(pdu))
        (back,) = rig.through(coder, "in", "out", [message], bool)
        out = np.unpackbits(pmt.to_python(pmt.cdr(back)))
    first = words[0] if block.endswith("encoder") else bits[0]
    assert np.array_equal(out[:len(first)], first)
    log = "".join(capfd.readouterr())
    assert ("just one codeword" in log) == ("a packet has 864 message bits" in log) == (count == 2)


def test_a_definition_that_cannot_decode_says_so_and_goes_on(capfd):
    crowded = Code(sparse.kron(np.c_[np.ones((300, 2)), np.eye(300)], np.eye(32)))
    decoder = fec.decoder(aofdm.ldpc_decoder_def(crowded, algorithm="majority"), 4, 1)
    out = through_stream(decoder, np.ones(3 * crowded.n))
    assert len(out) >= 2 * crowded.k and not out.any()
    assert "became zeros: a column of H has 300 ones" in "".join(capfd.readouterr())


@pytest.mark.parametrize("algorithm", HARD)
@pytest.mark.parametrize("code, sent_bits", [("wifi-648-1/2", 500), ("nr-bg2-52", 1000)])
def test_hard_decoders_take_punctured_words_outside_the_link(algorithm, code, sent_bits):
    bits = np.random.default_rng(0).integers(0, 2, (3, Code.load(code).k))
    soft = 2.0 * RateMatcher(code, sent_bits).encode(bits).ravel() - 1
    options = {"algorithm": algorithm, "sent_bits": sent_bits}
    definition = aofdm.ldpc_decoder_def(code, **options)
    for block in aofdm.ldpc_decoder(code, **options), fec.decoder(definition, 4, 1):
        assert np.array_equal(through_stream(block, soft), bits.ravel())


@pytest.mark.parametrize("algorithm", HARD)
@pytest.mark.parametrize(
    "code, mode",
    [(None, "1:1/2"), (None, "6:5/6"), ("wifi-648-1/2", "2:1/3"), ("wifi-1944-1/2", "4:9/10"),
     ("nr-bg1-384", "4:3/4"), ("nr-bg1-64", "4:9/10"), ("nr-bg2-64", "2:1/5"),
     (UNSTRUCTURED, "2:4/5"), ("conv-7-1/2", "2")],
)
def test_a_hard_decoder_delivers_on_a_clean_link(algorithm, code, mode):
    payloads = rig.packets([1500, 1500, 100, 1])
    for some in payloads, payloads[-2:], payloads[-1:]:
        samples = rig.send(some, fixed=mode, code=code)
        assert rig.receive(samples, code=code, algorithm=algorithm).packets == some


@pytest.mark.parametrize("snr_db, lines", [(2, 1), (20, 0)])
def test_a_hard_decoder_that_fails_says_what_serves(capfd, snr_db, lines):
    samples = rig.air(rig.send(rig.packets([1500] * 3), fixed="2:1/3", code="nr-bg2-64"), snr_db)
    assert len(rig.receive(samples).packets) == 3
    assert len(rig.receive(samples, algorithm="majority").packets) == (0 if lines else 3)
    assert "".join(capfd.readouterr()).count("min-sum serves all") == lines


@pytest.mark.parametrize(
    "code, mode, snr_db",
    [("nr-bg1-384", "4:3/4", 12), ("nr-bg2-64", "2:1/5", 1), ("wifi-648-1/2", "2:1/3", 2),
     (UNSTRUCTURED, "4", 10), (UNSTRUCTURED, "2:3/5", 7)],
)
def test_the_link_carries_any_code(code, mode, snr_db):
    payloads = rig.packets([1500] * 12 + [1])
    for some in payloads, payloads[-1:]:
        samples = rig.air(rig.send(some, fixed=mode, code=code), snr_db)
        assert rig.receive(samples, code=code).packets == some


@pytest.mark.parametrize("known", [None, Code(rig.regular_matrix(1200, 3, 6, seed=1))])
def test_a_code_mismatch_is_reported_as_such(capfd, known):
    heard = rig.receive(rig.send(rig.packets([100]), code=UNSTRUCTURED), code=known)
    assert heard.packets == [] and heard.outcomes[0]["lost"] == len(heard.reports) == 1
    assert heard.receiver.decoder.frames_with_other_code() == 1
    words = f"uses {UNSTRUCTURED.name}, and this receiver was given {known.name if known else 'no'}"
    assert words in "".join(capfd.readouterr())
