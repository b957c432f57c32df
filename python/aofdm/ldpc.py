# SPDX-License-Identifier: GPL-3.0-or-later
"""LDPC codes on NumPy arrays. The last axis is a message or a codeword."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native

__all__ = ["Code", "Decoded", "Decoder", "codes"]


def codes() -> list[str]:
    """The names that `Code.load` knows."""
    return list(_native.code_names())


def _words(name: str, values: ArrayLike, length: int) -> NDArray[np.generic]:
    words = np.asarray(values)
    if words.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers, not {words.dtype}")
    if words.shape[-1:] != (length,):
        raise ValueError(f"{name} has shape {words.shape}, but its last axis must be {length}")
    return words


class Code:
    """A code of `n` bits, whose first `k` are the message. Make one with `load`."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.n: int
        self.k: int
        self.n, self.k = _native.code_size(name)

    @classmethod
    def load(cls, name: str) -> "Code":
        """A standard code, such as "wifi-1944-1/2"."""
        return cls(str(name))

    def __repr__(self) -> str:
        return f"Code.load({self.name!r})"

    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """Turns (..., k) zeros and ones into (..., n)."""
        messages = _words("bits", bits, self.k)
        if not np.array_equal(messages, messages.astype(bool)):
            raise ValueError("bits must hold only 0 and 1")
        words: NDArray[np.uint8] = _native.encode(self.name, messages.reshape(-1, self.k))
        return words.reshape(*messages.shape[:-1], self.n)


@dataclass(frozen=True)
class Decoded:
    bits: NDArray[np.uint8]
    """The messages, (..., k)."""
    ok: NDArray[np.bool_]
    """For each codeword, whether all checks hold."""
    iterations: NDArray[np.int32]
    """For each codeword, how many were run."""


class Decoder:
    """Layered 8-bit min-sum. Several threads may share one."""

    def __init__(
        self, code: Code, algorithm: str = "min-sum", iterations: int = 20, early_stop: bool = True
    ) -> None:
        if algorithm != "min-sum":
            raise ValueError(f"algorithm {algorithm!r} is unknown; choose from min-sum")
        self.code = code
        self._options = (iterations, early_stop)
        self.decode(np.empty((0, code.n)))  # Bad options raise now, not at the first word.

    def decode(self, llr: ArrayLike) -> Decoded:
        """Decodes (..., n) log-likelihood ratios. Positive means 1, and 0 is erased."""
        words = _words("llr", llr, self.code.n)
        bits, ok, iterations = _native.decode(
            self.code.name, words.reshape(-1, self.code.n), *self._options
        )
        batch = words.shape[:-1]
        return Decoded(
            bits.reshape(*batch, self.code.k), ok.reshape(batch), iterations.reshape(batch)
        )
