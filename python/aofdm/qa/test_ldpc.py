# SPDX-License-Identifier: GPL-3.0-or-later
"""The 802.11n codes, against the standard's tables, vectors and published curves."""

import numpy as np
import pytest
import rig
from gnuradio import aofdm, blocks, gr
from gnuradio.aofdm import ldpc


def name_of(path):
    """n648_r1_2.txt is wifi-648-1/2."""
    length, top, bottom = path.stem.split("_")[-3:]
    return f"wifi-{length[1:]}-{top[1:]}/{bottom}"


def test_codewords_satisfy_the_standards_tables(data):
    tables = sorted((data / "standards" / "ieee80211n").glob("n*.txt"))
    assert sorted(map(name_of, tables)) == sorted(ldpc.codes())
    for table in tables:
        code = ldpc.Code.load(name_of(table))
        words = code.encode(np.eye(code.k, dtype=np.uint8)).reshape(code.k, 24, -1)
        for shifts in np.loadtxt(table, int):
            blocks_ = [np.roll(words[:, c], -s, axis=1) for c, s in enumerate(shifts) if s >= 0]
            assert not (sum(blocks_) % 2).any()


def test_the_encoder_gives_the_test_vectors(data):
    files = list((data / "vectors").glob("ieee80211n_*.txt"))
    assert len(files) == 4
    for file in files:
        for line in file.read_text().splitlines():
            message, word = ([int(bit) for bit in text] for text in line.split())
            assert ldpc.Code.load(name_of(file)).encode(message).tolist() == word


def frame_error_rate(code, decoder, ebn0_db, frames):
    random = np.random.default_rng(1)
    variance = code.n / code.k / 2 / 10 ** (ebn0_db / 10)
    bits = random.integers(0, 2, (frames, code.k), np.uint8)
    noise = random.standard_normal((frames, code.n), np.float32) * np.float32(np.sqrt(variance))
    received = 2 * code.encode(bits).astype(np.float32) - 1 + noise
    return np.mean((decoder.decode(2 * received / variance).bits != bits).any(axis=1))


@pytest.mark.parametrize("ebn0_db, frames", [(3.25, 5000), (3.75, 20000), (4.0, 60000)])
@pytest.mark.parametrize("iterations", [10, 40])
def test_error_rates_lie_on_the_published_curves(data, iterations, ebn0_db, frames):
    def published(curve, at_db):
        table = np.genfromtxt(data / "curves" / curve, delimiter=",", names=True)
        return np.exp(np.interp(at_db, table["ebn0_db"], np.log(table["fer"])))

    code = ldpc.Code.load("wifi-648-5/6")
    ours = frame_error_rate(code, ldpc.Decoder(code, iterations=iterations), ebn0_db, frames)
    sum_product = f"wifi_648_540_layered_spa_i{iterations}.csv"
    assert published(sum_product, ebn0_db + 0.05) < ours < published(sum_product, ebn0_db - 0.15)
    assert ours < published("wifi_648_540_layered_ms_i10.csv", ebn0_db)


def test_batches_keep_their_shape_and_erasures_and_infinities_decode():
    code = ldpc.Code.load("wifi-1296-2/3")
    random = np.random.default_rng(0)
    bits = random.integers(0, 2, (2, 3, code.k))
    llr = np.where(code.encode(bits), np.inf, -np.inf)
    llr[..., ::7] = 0
    llr[..., 1::400] *= -1
    result = ldpc.Decoder(code).decode(llr)
    assert np.array_equal(result.bits, bits)
    assert result.ok.shape == (2, 3) and result.ok.all() and result.iterations.min() > 0
    assert ldpc.Decoder(code, iterations=7, early_stop=False).decode(llr[0, 0]).iterations == 7


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda code: code.encode([0, 1]), "last axis must be 324"),
        (lambda code: code.encode([2] * 324), "only 0 and 1"),
        (lambda code: ldpc.Decoder(code).decode(np.zeros(648, complex)), "real numbers"),
        (lambda code: ldpc.Decoder(code, iterations=0), "iterations is 0"),
        (lambda code: ldpc.Decoder(code, "guess"), "'guess' is unknown"),
    ],
)
def test_bad_arguments(call, words):
    with pytest.raises(ValueError, match=words):
        call(ldpc.Code.load("wifi-648-1/2"))


def test_the_blocks_work_alone_on_plain_streams(capfd):
    code = ldpc.Code.load("wifi-648-3/4")
    bits = np.random.default_rng(0).integers(0, 2, (300, code.k))
    bits[-1, -100:] = 0  # These are left out, and the encoder must add them.
    graph, words, decoded = gr.top_block(), blocks.vector_sink_b(), blocks.vector_sink_b()
    encoder = aofdm.ldpc_encoder(code.name)
    graph.connect(blocks.vector_source_b(bits.ravel()[:-100].tolist()), encoder, words)
    soft = [blocks.char_to_float(1, 1 / 8), blocks.add_const_ff(-4)]
    graph.connect(encoder, *soft, aofdm.ldpc_decoder(code.name), decoded)
    rig.run(graph)
    assert list(words.data()) == code.encode(bits).ravel().tolist()
    assert list(decoded.data()) == bits.ravel().tolist()
    assert "added 100 zeros" in "".join(capfd.readouterr())
