# SPDX-License-Identifier: GPL-3.0-or-later
"""Random codewords through a channel and a decoder. Stored sweeps depend on these very draws."""

from typing import Callable

import numpy as np
from numpy.typing import NDArray

from .. import _native, ldpc

Words = tuple[ldpc.Bits, NDArray[np.float32]]
"""Messages and their soft bits, a row for each."""


def noisy_words(code: ldpc.Code, ebn0_db: float, count: int, random: np.random.Generator) -> Words:
    """After BPSK in white noise."""
    mean = np.float32(4 * code.k / (code.n - len(code.punctured)) * 10 ** (ebn0_db / 10))
    bits = random.integers(0, 2, (count, code.k), np.uint8)
    llr = random.standard_normal((count, code.n), np.float32) * np.sqrt(2 * mean)
    llr += code.encode(bits) * (2 * mean) - mean
    llr[:, code.punctured] = 0
    return bits, llr


def count_errors(
    draw: Callable[[int], Words], decoder: ldpc.Decoder, words: int, batch: int
) -> dict[str, int]:
    """Decodes so many `words`, and asks `draw` for at most `batch` at a time."""
    counts = dict(frames=words, errors=0, bits=0, bit_errors=0, iterations=0)

    def send(words_left: int) -> tuple[ldpc.Bits, ldpc.Bits]:
        bits, llr = draw(min(batch, words_left))
        decoded = decoder.decode(llr)
        counts["bits"] += bits.size
        counts["iterations"] += int(decoded.iterations.sum())
        return bits, decoded.bits[:, :bits.shape[1]]

    counts["errors"], counts["bit_errors"] = _native.count_errors(send, words)
    return counts
