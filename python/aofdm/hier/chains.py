# SPDX-License-Identifier: GPL-3.0-or-later
"""The hier blocks: the two rows of the link, wired up."""

from typing import Any

from gnuradio import gr

from .. import _native
from .._native import Numerology

_SAMPLES = gr.io_signature(1, 1, gr.sizeof_gr_complex)


def _bytes(streams: int) -> gr.io_signature:
    return gr.io_signature(int(streams), int(streams), gr.sizeof_char if streams else 0)


class transmitter(gr.hier_block2):
    """PDUs to samples. Message inputs: `pdus` and `allocation`. Message output: `queue`.

    With `stream` it also takes bytes on a stream input; a number gives so many users one each.
    The other options are those of `modulator` and `framer`. Its stages are `framer`, which has
    the counters, `encoder`, `mapper` and `modulator`.
    """

    def __init__(
        self,
        numerology: Numerology = Numerology(),
        *,
        stream: int = False,
        taper_samples: int = 0,
        peak_db: float = 12,
        **options: Any,
    ) -> None:
        if stream not in range(65):
            raise ValueError(f"stream is {stream!r}, outside 0..64")
        gr.hier_block2.__init__(self, "transmitter", _bytes(stream), _SAMPLES)
        self.framer = _native.framer(numerology, **options)
        self.encoder = _native.ldpc_encoder()
        self.mapper = _native.qam_mapper(numerology)
        self.modulator = _native.modulator(numerology, taper_samples=taper_samples, peak_db=peak_db)
        self.connect(self.framer, self.encoder, self.mapper, self.modulator, self)
        for user in range(stream):
            self.connect((self, user), (self.framer, user))
        for port in ("pdus", "allocation", "queue"):
            _native.expose_port(self._impl, self.framer, port, is_input=port != "queue")


class receiver(gr.hier_block2):
    """Samples to PDUs. Message outputs: `pdus`, `csi`, `outcome` and `constellation`.

    With `stream` it also gives the intact packets on a stream output. Its stages, with the
    counters, are `demodulator`, `estimator`, `demapper`, `decoder` and `deframer`.
    It knows the standard codes, and a custom one if it is given as `code`.
    """

    def __init__(
        self,
        numerology: Numerology = Numerology(),
        *,
        stream: bool = False,
        user: int = 0,
        code: Any = None,
        iterations: int = 20,
        algorithm: str = "min-sum",
        lockstep: bool = False,
    ) -> None:
        gr.hier_block2.__init__(self, "receiver", _SAMPLES, _bytes(bool(stream)))
        self.demodulator = _native.demodulator(numerology, user=user, lockstep=lockstep)
        self.estimator = _native.channel_estimator(numerology)
        self.decoder = _native.ldpc_decoder(
            custom_code=code, iterations=iterations, algorithm=algorithm
        )
        self.deframer = _native.deframer()
        self.demapper = demapper = _native.qam_demapper()
        self.connect(self, self.demodulator, self.estimator, demapper, self.decoder, self.deframer)
        self.connect((self.estimator, 1), (demapper, 1))
        if stream:
            self.connect(self.deframer, self)
        for block, port in (
            (self.deframer, "pdus"),
            (self.estimator, "csi"),
            (self.deframer, "outcome"),
            (self.estimator, "constellation"),
        ):
            _native.expose_port(self._impl, block, port, is_input=False)
