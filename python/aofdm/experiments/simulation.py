# SPDX-License-Identifier: GPL-3.0-or-later
"""The closed loop, simulated in a flowgraph of the public blocks."""

import os
from dataclasses import dataclass, field
from typing import Any, Optional

import numpy as np
import pmt
from gnuradio import blocks, gr
from numpy.typing import NDArray

from .. import _native, loading
from .._native import Allocation, Numerology, Report
from ..chains import receiver, transmitter
from ..csi import read_channel
from ..user_methods import Method, resolve_method
from .capacity import gap_db
from .running import Progress, run

NOMINAL_FRAME_SAMPLES = 8000

_INSTANTS = 1000
_TRACE_POINTS = 100


@dataclass
class Trace:
    """What the link was doing, for plots."""

    report: Optional[Report] = None
    allocation: Optional[Allocation] = None
    bytes_delivered: NDArray[np.float64] = field(default_factory=lambda: np.zeros(_TRACE_POINTS))
    """In each of 100 equal spans of the run."""


@dataclass(frozen=True)
class LinkResult:
    goodput: float
    """Payload bits delivered intact, for each sample sent."""
    packet_error_rate: float
    gap_db: Optional[float]
    """The distance from water-filling capacity; None if no packet arrived."""
    packets_sent: int
    packets_ok: int
    samples: int
    loader: dict[str, Any] = field(compare=False)
    """The loader block's `status()` at the end; empty for a fixed mode."""
    gains: NDArray[np.float64] = field(repr=False, compare=False)
    """The true |H|^2 of each data carrier, with a row for each of some evenly spaced times."""
    trace: Optional[Trace] = field(repr=False, compare=False)

    def summary(self) -> dict[str, Any]:
        """The numbers that `aofdm link --json` prints."""
        fields = {key: value for key, value in vars(self).items() if key not in ("gains", "trace")}
        # Without a profile, these come from the clock, and one seed must give one result.
        timed = () if self.loader.get("instruction_set") else ("seconds", "missed_deadlines")
        fields["loader"] = {
            key: None if value == np.inf else value
            for key, value in self.loader.items()
            if key not in (*timed, "reports")
        }
        return fields


class _Tracer(gr.basic_block):
    """Fills a `Trace` from the link's messages."""

    def __init__(self, samples: int) -> None:
        gr.basic_block.__init__(self, "tracer", None, None)
        self.trace = Trace()
        self._span = samples / _TRACE_POINTS
        self._last_time = 0
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.on_message)

    def on_message(self, message: Any) -> None:
        if pmt.dict_has_key(message, pmt.intern("gain")):
            self.trace.report = Report.from_pmt(message)
        elif pmt.dict_has_key(message, pmt.intern("bits")):
            self.trace.allocation = Allocation.from_pmt(message)
        elif pmt.dict_has_key(message, pmt.intern("bytes")):
            outcome = pmt.to_python(message)
            edges = np.arange(_TRACE_POINTS + 1) * self._span
            share = np.interp(edges, [self._last_time, outcome["time"]], [0, 1])
            self.trace.bytes_delivered += outcome["bytes"] * np.diff(share)
            self._last_time = outcome["time"]


def _channel_options(channel: Any, numerology: Numerology) -> dict[str, Any]:
    """The `channel` block's arguments for the name of a profile, a file, or taps."""
    if not isinstance(channel, (str, os.PathLike)):
        return {"taps": channel}
    names = _native.channel_names()
    if channel in names:
        return {"profile": channel}
    if not os.path.exists(channel):
        raise ValueError(f"channel '{channel}' is neither a file nor one of {', '.join(names)}")
    return read_channel(channel, numerology)


def _goal_for(loader: Method, options: dict[str, Any]) -> str:
    if "rate_bits" in options:
        return "min_power"
    is_for_ber = loader in loading.methods("min_ber") and loader not in loading.methods("max_rate")
    return "min_ber" if is_for_ber or "mode" in options else "max_rate"


def simulate(
    channel: Any = "hiperlan-a",
    snr: float = 15,
    doppler: float = 0,
    delay: float = 2,
    *,
    fixed: Optional[str] = None,
    loader: Method = "auto",
    frames: int = 1000,
    seed: int = 1,
    frame_symbols: int = 0,
    packet_size: int = 1500,
    carrier_offset: float = 0,
    clock_offset: float = 0,
    sample_rate: float = 20e6,
    delay_spread: float = 100,
    csi_interval: float = 1e-3,
    report_loss: float = 0,
    report_step: float = 0,
    report_group: int = 1,
    code: Any = None,
    numerology: Numerology = Numerology(),
    trace: bool = False,
    progress: Progress = None,
    **options: Any,
) -> LinkResult:
    """Runs the link, as `aofdm link` does. One seed gives one result.

    Args:
        channel: The name of a profile, a file of taps or of measured CSI, or a list of taps.
        snr: In dB.
        doppler: In Hz. With 0 the channel stands still.
        delay: Of the feedback, in nominal frames of 8000 samples.
        fixed: BITS:RATE, such as "4:3/4", to send that on every carrier, with no feedback.
        loader: A method's name, a function as `loading.register` takes, or FILE.py:FUNCTION.
        frames: How long to run, in nominal frames.
        frame_symbols: The longest frame. With 0 the loader chooses; a fixed mode takes 2048.
        carrier_offset: In Hz.
        clock_offset: In ppm.
        delay_spread: In ns, of the `tdl` and `exponential` profiles.
        csi_interval: The seconds between the rows of measured CSI.
        report_loss: The chance that a report, or an outcome, is lost.
        report_step: In dB; the reports' SNRs are rounded to multiples of it.
        report_group: So many adjacent carriers share one SNR in a report.
        code: For the loader or the fixed mode: an `ldpc.Code`, or its name or file.
        trace: Whether to keep what `LinkResult.trace` holds.
        progress: Is told now and then what share of the run is done.
        options: Those of the `loader` block, such as `mask` or `sizes`.
    """
    if not 1 <= frames <= 10**9:
        raise ValueError(f"frames is {frames}, outside 1..1000000000")
    samples = int(frames * NOMINAL_FRAME_SAMPLES)
    adaptive = fixed is None
    if not adaptive:
        Allocation.fixed(1, fixed, code)  # To the blocks an empty mode is none; here, a slip.
    radio = {"sample_rate": sample_rate, "clock_offset_ppm": clock_offset, "seed": seed}
    air = _native.channel(
        numerology,
        snr_db=snr,
        doppler_hz=doppler,
        carrier_offset_hz=carrier_offset,
        delay_spread_ns=delay_spread,
        snapshot_seconds=csi_interval,
        **_channel_options(channel, numerology),
        **radio,
    )
    loader = options.pop("method", loader)
    options = {"goal": _goal_for(loader, options), "use_outcomes": True, **options}
    for name, goal in ("rate_bits", "min_power"), ("mode", "min_ber"):
        if name in options and options["goal"] != goal:
            raise ValueError(f"{name} is for the goal {goal}, not {options['goal']}")
    options["method"] = resolve_method(loader, options["goal"])
    options.update(frame_symbols=frame_symbols, sample_rate=sample_rate)
    controller = _native.loader(numerology, fixed=fixed or "", code=code, **options)
    feedback = {"loss": report_loss, "quantise_db": report_step, "group": report_group, **radio}
    delays = {port: _native.feedback_delay(delay, **feedback) for port in ("csi", "outcome")}
    sender = transmitter(
        numerology, stream=True, packet_bytes=packet_size, lockstep=adaptive, epoch=seed % 65536
    )
    # Whatever is sent without a report must keep to the mask too.
    deaf = np.zeros(len(numerology.data_carriers))
    default = Allocation.loaded(deaf, fixed=fixed or "", code=code, mask=options.get("mask"))
    default.frame_symbols = frame_symbols or default.frame_symbols
    if adaptive:
        default.frame_symbols = _native.short_frame_symbols(numerology)
    sender.framer.set_default_allocation(default)
    sender.framer.set_sample_limit(samples)
    listener = receiver(numerology, code=code, lockstep=adaptive)

    graph = gr.top_block()
    payload = np.random.default_rng(seed).integers(0, 256, 65521).tolist()
    graph.connect(blocks.vector_source_b(payload, repeat=True), sender, air, listener)
    if adaptive:
        for port, late in delays.items():
            graph.msg_connect(listener, port, late, "in")
            graph.msg_connect(late, "out", controller, port)
        graph.msg_connect(controller, "allocation", sender, "allocation")
    tracer = _Tracer(samples) if trace else None
    if tracer:
        graph.msg_connect(listener, "outcome", tracer, "in")
        graph.msg_connect(listener, "csi", tracer, "in")
        if adaptive:
            graph.msg_connect(controller, "allocation", tracer, "in")

    def watch() -> None:
        if controller.last_error():
            raise ValueError(f"the loader failed: {controller.last_error()}")
        if progress:
            progress(min(sender.framer.samples_sent() / samples, 1))

    run(graph, watch)

    sent, ok = sender.framer.packets_sent(), listener.deframer.packets_ok()
    samples = sender.framer.samples_sent()
    goodput = 8 * listener.deframer.bytes_ok() / samples
    instants = _INSTANTS if (air.response(0) != air.response(samples / np.pi)).any() else 1
    times = (np.arange(instants) + 0.5) * samples / instants
    gains = np.array([np.abs(air.response(time)) ** 2 for time in times])
    bits_per_carrier = goodput * numerology.symbol_samples / len(numerology.data_carriers)
    return LinkResult(
        goodput=goodput,
        packet_error_rate=(sent - ok) / sent,
        gap_db=gap_db(gains, snr, bits_per_carrier),
        packets_sent=sent,
        packets_ok=ok,
        samples=samples,
        loader=controller.status() if adaptive else {},
        gains=gains,
        trace=tracer.trace if tracer else None,
    )
