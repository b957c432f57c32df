# SPDX-License-Identifier: GPL-3.0-or-later
"""Run one end of a link on a radio, or on ZeroMQ. No hardware has been tried."""

import argparse
import math
from contextlib import ExitStack, suppress
from typing import Any

from gnuradio import blocks, gr

from .. import _native
from .._native import Numerology
from ..formats.csi import channel_options
from ..formats.files import Discard, replacing
from ..formats.sample_files import open_input
from ..radio import payloads
from ..radio.devices import DRIVERS, Tuning, open_device
from ..radio.node import oversampled, run_node
from ..radio.zmq_radio import zmq_radio
from .console import Outcome, say
from .options import (
    add_code, add_constraints, add_framing, add_impairments, add_numerology, add_shaping,
    numerology, plot_file, ranged, require_distinct,
)

# Type, placeholder and meaning. Each is None unless it is given.
_HARDWARE: dict[str, tuple[Any, str, str]] = {
    "frequency": (ranged(float, 1, 1e12), "HZ", "to send on, and to receive on unless --rx-..."),
    "rx_frequency": (ranged(float, 1, 1e12), "HZ", "for full duplex: the other end's --frequency"),
    "tx_gain": (ranged(float, -200, 200), "DB", "default low; 0 or less on a Pluto"),
    "rx_gain": (ranged(float, -200, 200), "DB", "default middling"),
    "tx_antenna": (str, "NAME", "such as TX/RX"),
    "rx_antenna": (str, "NAME", "such as RX2"),
}
_SIMULATED: dict[str, tuple[Any, str, str]] = {
    "channel": (str, "NAME|FILE", "on the way in, as for link; default awgn"),
    "snr": (ranged(float, -50, 200), "DB", "default 25"),
    "doppler": (ranged(float, 0, 10**7), "HZ", "default 0"),
    "carrier_offset": (float, "HZ", "of this receiver"),
    "clock_offset": (ranged(float, -500, 500), "PPM", "of this receiver"),
    "latency": (ranged(float, 0, 2), "SECONDS", "of buffers on the way out"),
    "seed": (ranged(int, 0, 10**18), "N", "of the channel and the noise"),
}
_LOADER_OPTIONS = (
    "fixed", "code", "mask", "max_bits", "sizes", "group", "margin_db", "frame_symbols",
)


def _add_flags(group: Any, flags: dict[str, tuple[Any, str, str]]) -> None:
    for name, (kind, placeholder, meaning) in flags.items():
        flag = "--" + name.replace("_", "-")
        group.add_argument(flag, type=kind, metavar=placeholder, help=meaning)


def add_options(parser: argparse.ArgumentParser) -> None:
    device = parser.add_argument_group("device").add_mutually_exclusive_group(required=True)
    device.add_argument("--uhd", metavar="ARGS", help="a USRP, such as type=b200")
    device.add_argument("--soapy", metavar="ARGS", help="such as driver=lime or driver=hackrf")
    device.add_argument("--iio", metavar="URI", help="a Pluto, such as ip:192.168.2.1")
    device.add_argument(
        "--zmq", nargs=2, metavar=("OWN", "OTHER"), help="ports on loopback, or endpoints"
    )
    load = parser.add_argument_group("payload")
    load.add_argument("--send", metavar="FILE")
    load.add_argument("--receive", metavar="FILE")
    load.add_argument(
        "--udp", nargs=2, metavar=("LISTEN", "DELIVER"), help="each is PORT or HOST:PORT"
    )
    load.add_argument("--tun", metavar="NAME", help="a TUN device, which you give an address")
    load.add_argument("--seconds", type=ranged(float, 0, 1e9), metavar="N", help="stop by then")

    link = parser.add_argument_group("link")
    link.add_argument("--duplex", choices=("full", "half", "one-way"), default="full")
    link.add_argument(
        "--sample-rate", type=ranged(float, 1e3, 1e10), default=2e6, metavar="HZ",
        help="before oversampling; default 2e6",
    )
    link.add_argument(
        "--oversample", type=ranged(int, 1, 16), default=1, metavar="N",
        help="runs the radio so many times faster; the ends may differ",
    )
    link.add_argument(
        "--guard", type=ranged(float, 0, 10), default=0.002, metavar="SECONDS",
        help="in half duplex, before taking the turn; default 0.002",
    )
    link.add_argument("--continuous", action="store_true", help="zeros between frames; no bursts")
    link.add_argument(
        "--padding", type=ranged(int, 0, 10**7), metavar="SAMPLES",
        help="zeros after each frame; default a symbol's worth after a burst",
    )
    link.add_argument("--no-retransmit", action="store_true", help="lost packets stay lost")
    link.add_argument("--fixed", metavar="BITS:RATE", help="one mode, such as 4:3/4")
    add_shaping(link, 2)
    add_code(parser, "such as wifi-1944-3/4, or a file that both ends have")
    add_constraints(parser, most_bits=12, usual_bits=12)
    add_framing(parser, "by default it follows how fast the channel moves")
    add_numerology(parser)
    _add_flags(parser.add_argument_group("hardware"), _HARDWARE)
    simulated = parser.add_argument_group("with --zmq")
    _add_flags(simulated, _SIMULATED)
    add_impairments(simulated)


def _check(options: argparse.Namespace) -> None:
    has_files = options.send is not None or options.receive is not None
    if has_files + (options.udp is not None) + (options.tun is not None) != 1:
        raise ValueError("give one payload: --send or --receive, or --udp, or --tun")
    for name in _HARDWARE if options.zmq else (*_SIMULATED, "impairments"):
        if getattr(options, name) is not None:
            flag = "impair" if name == "impairments" else name.replace("_", "-")
            raise ValueError(f"--{flag} is {'not ' * bool(options.zmq)}for --zmq")
    if not options.zmq and options.frequency is None:
        raise ValueError("a radio needs --frequency")
    is_shared = options.rx_frequency in (None, options.frequency)
    if not options.zmq and options.duplex == "full" and is_shared:
        raise ValueError("full duplex needs another --rx-frequency; or use --duplex half")
    require_distinct(options.send, options.receive, options.code, options.numerology, options.plot)


def _simulated_radio(
    options: argparse.Namespace, graph: gr.top_block, shape: Numerology, rate: float
) -> tuple[list[Any], list[Any]]:
    air = _native.channel(
        shape,
        snr_db=25 if options.snr is None else options.snr,
        doppler_hz=options.doppler or 0,
        carrier_offset_hz=options.carrier_offset or 0,
        clock_offset_ppm=options.clock_offset or 0,
        sample_rate=rate,
        seed=1 if options.seed is None else options.seed,
        impairments=dict(options.impairments or ()),
        **channel_options(options.channel or "awgn", shape),
    )
    deafens = options.duplex == "half"
    sending, receiving = zmq_radio(graph, options.zmq, rate, options.latency or 0, deafens)
    return sending, [*receiving, air]


def _real_radio(options: argparse.Namespace, rate: float, bursts: bool) -> tuple[list[Any], ...]:
    """One way, it opens only the side that a file needs."""
    (driver,) = (name for name in DRIVERS if getattr(options, name) is not None)
    address, is_one_way = getattr(options, driver), options.duplex == "one-way"
    out = Tuning(rate, options.frequency, options.tx_gain, options.tx_antenna)
    back = Tuning(rate, options.rx_frequency or out.frequency, options.rx_gain, options.rx_antenna)
    if is_one_way and options.receive and not options.send:
        sending = [blocks.throttle(gr.sizeof_gr_complex, rate)]
        sending.append(blocks.null_sink(gr.sizeof_gr_complex))
    else:
        sending = [open_device(driver, address, out, True, bursts)]
    if is_one_way and options.send and not options.receive:
        return sending, [blocks.vector_source_c([0])]
    return sending, [open_device(driver, address, back, False, bursts)]


def _status(now: payloads.Counters, before: payloads.Counters) -> str:
    seconds = now["seconds"] - before.get("seconds", 0)
    rate = 8e-6 * (now["bytes_delivered"] - before.get("bytes_delivered", 0)) / seconds
    snrs = ["?" if math.isnan(now[key]) else f"{now[key]:.1f}" for key in ("snr_db", "peer_snr_db")]
    return (
        "{seconds:.0f} s, {}: SNR {} dB here, {} there; in {rate:.2f} Mb/s, {packets_lost} lost;"
        " out {packets_sent} packets, {packets_repeated} repeated, {packets_dropped} dropped"
    ).format("linked" if now["is_connected"] else "alone", *snrs, rate=rate, **now)


def run(options: argparse.Namespace) -> Outcome:
    _check(options)
    shape = oversampled(numerology(options), options.oversample)
    rate = options.sample_rate * options.oversample
    bursts = not (options.continuous or options.zmq or options.iio)
    padding = shape.symbol_samples if bursts else 0
    given = {key: getattr(options, key) for key in _LOADER_OPTIONS}
    node = _native.transceiver(
        shape,
        sample_rate=rate,
        duplex=options.duplex,
        retransmit=not options.no_retransmit,
        guard_seconds=options.guard,
        continuous=not bursts,
        padding_samples=padding if options.padding is None else options.padding,
        taper_samples=min(options.taper * options.oversample, shape.prefix),
        peak_db=options.peak,
        # About a fifth of a second, and never less than two frames. More only delays a ping.
        queue_bytes=int(max(options.sample_rate / 16, 3000 * len(shape.data_carriers))),
        **{key: value for key, value in given.items() if value is not None},
    )
    is_reliable = options.duplex != "one-way" and not options.no_retransmit
    history: list[payloads.Counters] = []

    def each_second(now: payloads.Counters) -> None:
        say(_status(now, history[-1] if history else {}))
        history[:] = [*history[-3600:], now]

    with plot_file(options.plot) as save, suppress(Discard), ExitStack() as files:
        loads: list[payloads.Payload] = []
        if options.send is not None:
            source = files.enter_context(open_input(options.send))
            loads.append(payloads.FileSender(source, options.packet_size or 1500))
        if options.receive is not None:
            out = files.enter_context(replacing(options.receive))
            patience = 1 + 6 * 2048 * shape.symbol_samples / rate
            loads.append(inbox := payloads.FileReceiver(out, is_reliable, patience))
        loads = loads or [payloads.udp(*options.udp) if options.udp else payloads.tun(options.tun)]

        graph = gr.top_block()
        if options.zmq:
            sending, receiving = _simulated_radio(options, graph, shape, rate)
        else:
            sending, receiving = _real_radio(options, rate, bursts)
        graph.connect(node, *sending)
        graph.connect(*receiving, node)
        flush = 0.0 if is_reliable else 0.5 + 2048 * shape.symbol_samples / rate
        flush += 0 if is_reliable else options.latency or 0
        last, is_done = run_node(graph, node, loads, options.seconds, flush, each_second)
        save(lambda plots: plots.radio_figure([*history, last]))

        has_failed = options.send is not None and not is_done
        if options.receive is not None:
            has_failed = has_failed or not inbox.is_whole()
            say(f"received {inbox.arrived} of {'?' if inbox.size is None else inbox.size} bytes")
            if not inbox.is_whole() and (is_reliable or not inbox.arrived):
                raise Discard
            out.truncate(inbox.size)
    if options.send is not None:
        say("the file has arrived" if is_done and is_reliable else "sent" if is_done else "stopped")
    return {key: None if value != value else value for key, value in last.items()}, int(has_failed)
