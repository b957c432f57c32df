# SPDX-License-Identifier: GPL-3.0-or-later
"""The closed loop, simulated in a flowgraph of the public blocks."""

import warnings
from contextlib import contextmanager
from typing import Any, Iterator, Optional, Sequence, Union

import numpy as np
from gnuradio import blocks, gr

from .. import _native, loading
from .._native import MAX_USERS, NOMINAL_FRAME_SAMPLES, Allocation, Numerology
from ..formats.csi import channel_options
from ..hier.chains import receiver, transmitter
from ..support.progress import Progress
from ..support.running import run
from ..support.user_methods import Method, lent_method
from .capacity import Gains, gap_db
from .results import LinkResult, Tracer, UserResult

MOST_FRAMES = 10**9

_INSTANTS = 1000

ForEach = Union[float, Sequence[float]]
"""One number for all users, or one for each."""


def _for_each(name: str, value: Any, users: int) -> list[Any]:
    is_list = isinstance(value, (list, tuple, np.ndarray))
    if is_list and name == "channel":  # Numbers are one channel's taps.
        is_list = any(not isinstance(item, (int, float, complex, np.number)) for item in value)
    values = list(value) if is_list else [value]
    if len(values) not in (1, users):
        raise ValueError(f"{name} has {len(values)} entries, but there are {users} users")
    return values * (users // len(values))


def _goal_for(loader: Method, options: dict[str, Any]) -> str:
    if "rate_bits" in options:
        return "min_power"
    is_for_ber = loader in loading.methods("min_ber") and loader not in loading.methods("max_rate")
    return "min_ber" if is_for_ber or "mode" in options else "max_rate"


@contextmanager
def _controller(
    numerology: Numerology, users: int, loader: Method, **options: Any
) -> Iterator[Any]:
    method = options.pop("method", loader)
    options = {"use_outcomes": True, **options}
    if users > 1 or "policy" in options:
        options.setdefault("policy", "min_power" if "rate_bits" in options else "proportional_fair")
        del options["sample_rate"]
        yield _native.scheduler(numerology, users=users, method=method, **options)
        return
    for name in "weights", "power":
        if name in options:
            raise ValueError(f"{name} is for several users")
    options.setdefault("goal", _goal_for(method, options))
    for name, goal in ("rate_bits", "min_power"), ("mode", "min_ber"):
        if name in options and options["goal"] != goal:
            raise ValueError(f"{name} is for the goal {goal}, not {options['goal']}")
    if "noise" in options:
        warnings.warn("noise has no effect on simulate, whose receivers measure it", stacklevel=4)
    with lent_method(method, options["goal"]) as name:
        yield _native.loader(numerology, method=name, **options)


def _best_gains(channels: list[Any], snrs: list[float], samples: int) -> Gains:
    moves = any((air.response(0) != air.response(samples / np.pi)).any() for air in channels)
    instants = _INSTANTS if moves else 1
    times = (np.arange(instants) + 0.5) * samples / instants
    gains: Gains = np.max([
        np.abs([air.response(time) for time in times]) ** 2 * 10 ** ((snr - snrs[0]) / 10)
        for air, snr in zip(channels, snrs)
    ], axis=0)
    return gains


def _user_result(sender: transmitter, listener: receiver, counter: Any, user: int) -> UserResult:
    sent, ok = sender.framer.packets_sent_to(user), listener.deframer.packets_ok()
    goodput = 8 * listener.deframer.bytes_ok() / sender.framer.samples_sent()
    error_rates = (sent - ok) / max(sent, 1), counter.errors() / max(counter.bits(), 1)
    return UserResult(goodput, *error_rates, sent, ok)


def simulate(
    channel: Any = "hiperlan-a",
    snr: ForEach = 15,
    doppler: ForEach = 0,
    delay: ForEach = 2,
    *,
    users: int = 1,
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
    impairments: Optional[dict[str, float]] = None,
    report_loss: ForEach = 0,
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
        users: Each has a receiver and a draw of the channel. The four arguments above and
            `report_loss` may then be lists.
        fixed: BITS:RATE, such as "4:3/4", to send that on every carrier, with no feedback.
        loader: A method's name, a function as `loading.register` takes, or FILE.py:FUNCTION.
        frames: How long to run, in nominal frames.
        frame_symbols: The longest frame. With 0 the loader chooses; a fixed mode takes 2048.
        carrier_offset: In Hz.
        clock_offset: In ppm.
        delay_spread: In ns, of the `tdl` and `exponential` profiles.
        csi_interval: The seconds between the rows of measured CSI.
        impairments: Those of the `channel` block.
        report_loss: The chance that a report, or an outcome, is lost.
        report_step: In dB; the reports' SNRs are rounded to multiples of it.
        report_group: So many adjacent carriers share one SNR in a report.
        code: For the loader or the fixed mode: an `ldpc.Code`, or its name or file.
        trace: Whether to keep what `LinkResult.trace` holds.
        progress: Is told now and then what share of the run is done.
        options: Those of the `loader` block, such as `mask`; or of `scheduler`, such as `policy`.
    """
    if not 1 <= frames <= MOST_FRAMES:
        raise ValueError(f"frames is {frames}, outside 1..{MOST_FRAMES}")
    if users not in range(1, MAX_USERS + 1):
        raise ValueError(f"users is {users}, outside 1..{MAX_USERS}")
    samples = int(frames * NOMINAL_FRAME_SAMPLES)
    adaptive = fixed is None
    if not adaptive:
        Allocation.fixed(1, fixed, code)  # To the blocks an empty mode is none; here, a slip.
    snrs = _for_each("snr", snr, users)
    radios = [
        {"sample_rate": sample_rate, "clock_offset_ppm": clock_offset, "seed": seed + (user << 32)}
        for user in range(users)
    ]
    channels = [
        _native.channel(
            numerology, snr_db=snr_db, doppler_hz=doppler_hz, carrier_offset_hz=carrier_offset,
            delay_spread_ns=delay_spread, snapshot_seconds=csi_interval, impairments=impairments,
            **channel_options(name, numerology), **radio,
        )
        for name, snr_db, doppler_hz, radio in zip(
            _for_each("channel", channel, users), snrs, _for_each("doppler", doppler, users), radios
        )
    ]
    if dict(impairments or {}).get("drops_per_second"):
        raise ValueError("a repeatable loop counts samples, so it can't take drops_per_second")
    delays, losses = _for_each("delay", delay, users), _for_each("report_loss", report_loss, users)
    if not adaptive and (set(delays) != {2} or any(losses) or report_step or report_group != 1):
        warnings.warn("the delay or report_... has no effect with a fixed mode", stacklevel=2)

    sender = transmitter(
        numerology, stream=users, packet_bytes=packet_size, lockstep=adaptive, epoch=seed % 65536
    )
    sender.framer.set_sample_limit(samples)
    graph, tracer = gr.top_block(), Tracer(samples) if trace else None
    listeners = [receiver(numerology, user=u, code=code, lockstep=adaptive) for u in range(users)]
    payload = np.random.default_rng(seed).integers(0, 256, 65521).tolist()
    counters = [_native.BerCounter() for _ in listeners]
    sender.connect(sender.framer, _native.sent_tap(counters))
    feedback = []
    for user, listener in enumerate(listeners):
        graph.connect(blocks.vector_source_b(payload, repeat=True), (sender, user))
        graph.connect(sender, channels[user], listener)
        listener.connect(listener.decoder, _native.decoded_tap(counters[user]))
        for port in "csi", "outcome":
            late = _native.feedback_delay(
                delays[user], loss=losses[user], quantise_db=report_step, group=report_group,
                **radios[user],
            )
            if adaptive:
                graph.msg_connect(listener, port, late, "in")
                feedback.append((late, port))
            if tracer:
                graph.msg_connect(listener, port, tracer, "in")

    def watch() -> None:
        if controller.last_error():
            raise ValueError(f"the loader failed: {controller.last_error()}")
        if progress:
            progress(min(sender.framer.samples_sent() / samples, 1))

    options.update(frame_symbols=frame_symbols, sample_rate=sample_rate, code=code)
    served = users if adaptive else 1
    with _controller(numerology, served, loader, fixed=fixed or "", **options) as controller:
        sender.framer.set_default_allocation(_native.default_allocation(
            numerology, fixed=fixed or "", code=code, mask=options.get("mask"),
            frame_symbols=0 if adaptive else frame_symbols,
        ))
        for late, port in feedback:
            graph.msg_connect(late, "out", controller, port)
        if adaptive:
            graph.msg_connect(controller, "allocation", sender, "allocation")
            if tracer:
                graph.msg_connect(controller, "allocation", tracer, "in")
        run(graph, watch)

    each = tuple(_user_result(sender, listeners[u], counters[u], u) for u in range(users))
    bits = sum(counter.bits() for counter in counters)
    sent, ok = sum(user.packets_sent for user in each), sum(user.packets_ok for user in each)
    goodput = sum(user.goodput for user in each)
    gains = _best_gains(channels, snrs, sender.framer.samples_sent())
    bits_per_carrier = goodput * numerology.symbol_samples / len(numerology.data_carriers)
    return LinkResult(
        goodput=goodput,
        packet_error_rate=(sent - ok) / sent,
        bit_error_rate=sum(counter.errors() for counter in counters) / bits,
        gap_db=gap_db(gains, snrs[0], bits_per_carrier),
        packets_sent=sent,
        packets_ok=ok,
        bits_sent=bits,
        samples=sender.framer.samples_sent(),
        users=each,
        loader=controller.status() if adaptive else {},
        gains=gains,
        trace=tracer.trace if tracer else None,
    )
