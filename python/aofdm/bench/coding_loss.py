# SPDX-License-Identifier: GPL-3.0-or-later
"""What min-sum loses to sum-product, and whether it has an error floor."""

from typing import Any, Callable

import numpy as np

from .. import _native, ldpc
from ..sim.codewords import Words, count_errors, noisy_words
from ..support.progress import Progress, reporting
from .table import Table

Channel = Callable[[ldpc.Code, float, int, np.random.Generator], Words]


def _faded_words(code: ldpc.Code, snr_db: float, count: int, random: np.random.Generator) -> Words:
    """After 1024-QAM, with a Rayleigh gain for each symbol."""
    bits = random.integers(0, 2, (count, code.k), np.uint8)
    order = random.permutation(np.setdiff1d(np.arange(code.n), code.punctured))
    llr = np.zeros((count, code.n), np.float32)
    sent = code.encode(bits)[:, order]
    snr = random.exponential(10 ** (snr_db / 10), -(-sent.size // 10))
    soft = _native.through_qam(sent, 10, snr, random.integers(1 << 60))
    llr[:, order] = soft[:sent.size].reshape(sent.shape)
    return bits, llr


def _errors(
    code: ldpc.Code, channel: Channel, db: float, count: int, algorithm: str = "min-sum"
) -> int:
    """Every call with one `count` meets the same messages and noise."""
    decoder, random = ldpc.Decoder(code, algorithm), np.random.default_rng(1)
    batch = max(500000 // code.n, 1)
    return count_errors(lambda n: channel(code, db, n, random), decoder, count, batch)["errors"]


def _one_percent_db(code: ldpc.Code, channel: Channel, db: float, count: int, name: str) -> float:
    """Walks from `db` to where 1% of frames fail, and interpolates."""
    least_step = 0.02 if code.n > 10000 else 0.05 if channel is noisy_words else 0.1

    def excess(at: float) -> float:
        return float(np.log((_errors(code, channel, at, count, name) + 0.3) / (0.01 * count)))

    return float(_native.walk_to_threshold_db(excess, db, least_step, 100))


# For each code, roughly where min-sum loses 1%: Eb/N0 with BPSK, and SNR with 1024-QAM.
_STARTS = {
    "wifi-648-1/2": (1.9, 24.2),
    "wifi-648-5/6": (3.9, 34.2),
    "wifi-1296-2/3": (2.3, 27.6),
    "wifi-1944-1/2": (1.5, 22.1),
    "wifi-1944-3/4": (2.8, 29.6),
    "wifi-1944-5/6": (3.5, 32.7),
    "nr-bg1-48": (0.8, 16.9),
    "nr-bg1-384": (0.3, 15.9),
    "nr-bg2-16": (1.4, 14.5),
    "nr-bg2-384": (0.0, 10.5),
}


def _cases(quick: bool) -> list[tuple[str, ldpc.Code, Channel, float]]:
    return [
        (f"{name}, {kind}", ldpc.Code.load(name), channel, start)
        for name in list(_STARTS)[:1 if quick else None]
        for kind, channel, start in zip(
            ("BPSK", "1024-QAM"), (noisy_words, _faded_words), _STARTS[name]
        )
    ]


def measure_coding_loss(quick: bool, progress: Progress) -> Table:
    """At 1% of frames lost, with 20 iterations each."""
    rows: list[dict[str, Any]] = []
    for name, code, channel, start in reporting(_cases(quick), progress):
        count = 500 if quick else int(np.clip(1e7 / code.n, 800, 10000))
        fast = _one_percent_db(code, channel, start, count, "min-sum")
        exact = _one_percent_db(code, channel, fast - 0.02, count, "sum-product")
        rows.append(
            {"case": name, "min_sum_db": fast, "sum_product_db": exact, "loss_db": fast - exact}
        )
    return Table("coding", "loss_db", rows)


def measure_floors(quick: bool, progress: Progress) -> Table:
    """The frames that min-sum loses at several SNRs beyond its waterfall."""
    rows: list[dict[str, Any]] = []
    for name, code, channel, start in reporting(_cases(quick), progress):
        count = 500 if quick else 20000 if code.n > 10000 else 50000
        steps = (1.5, 4) if channel is noisy_words else (4, 10)
        near, far = (_errors(code, channel, start + step, count) for step in steps)
        rows.append({"case": name, "frames": count, "lost_near": near, "lost_far": far})
    return Table("floors", "lost_near", rows)
