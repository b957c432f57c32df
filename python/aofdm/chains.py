# SPDX-License-Identifier: GPL-3.0-or-later
"""The hier blocks: the two rows of the link, wired up."""

from typing import Any

from gnuradio import gr

from . import _native
from ._native import Numerology

_SAMPLES = gr.io_signature(1, 1, gr.sizeof_gr_complex)


def _bytes_if(connected: bool) -> gr.io_signature:
    return gr.io_signature(1, 1, gr.sizeof_char) if connected else gr.io_signature(0, 0, 0)


class transmitter(gr.hier_block2):
    """PDUs to samples. Message inputs: `pdus` and `allocation`.

    With `stream` it also takes bytes on a stream input. The other options are those of
    `framer`. Its stages are `framer`, which has the counters, `encoder`, `mapper` and `modulator`.
    """

    def __init__(
        self, numerology: Numerology = Numerology(), *, stream: bool = False, **options: Any
    ) -> None:
        gr.hier_block2.__init__(self, "transmitter", _bytes_if(stream), _SAMPLES)
        self.framer = _native.framer(numerology, **options)
        self.encoder = _native.ldpc_encoder()
        self.mapper = _native.qam_mapper(numerology)
        self.modulator = _native.modulator(numerology)
        self.connect(self.framer, self.encoder, self.mapper, self.modulator, self)
        if stream:
            self.connect(self, self.framer)
        for port in ("pdus", "allocation"):
            _native.expose_port(self._impl, self.framer, port, is_input=True)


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
        gr.hier_block2.__init__(self, "receiver", _SAMPLES, _bytes_if(stream))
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
