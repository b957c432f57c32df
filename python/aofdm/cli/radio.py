# SPDX-License-Identifier: GPL-3.0-or-later
"""Run one end of a link on a radio, or on ZeroMQ. No hardware has been tried."""

import argparse
import math
import warnings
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
from ..support.user_methods import resolve_method
from .console import Outcome, say
from .flags import add_flag, given, loader_rows
from .link import add_channel_flags
from .options import (
    add_numerology, add_packet_size, add_shaping, numerology_of, plot_file, ranged,
    require_distinct,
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
_CHANNEL = ("snr", "doppler", "carrier_offset", "clock_offset")
_SIMULATED = ("channel", *_CHANNEL, "seed", "impairments", "latency")
_LOADER_ROWS = loader_rows("transceiver")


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
    rows = _native.options["transceiver"]
    for name, dest in ("duplex", "duplex"), ("guard_seconds", "guard"):
        add_flag(link, name, rows[name], dest=dest, default=rows[name]["default"])
    link.add_argument(
        "--sample-rate", type=ranged(float, 1e3, 1e10), default=2e6, metavar="HZ",
        help="before oversampling; default 2e6",
    )
    link.add_argument(
        "--oversample", type=ranged(int, 1, 16), default=1, metavar="N",
        help="runs the radio so many times faster; the ends may differ",
    )
    link.add_argument("--continuous", action="store_true", help="zeros between frames; no bursts")
    add_flag(link, "padding_samples", rows["padding_samples"], dest="padding",
             help="zeros after each frame; default a symbol's worth after a burst")
    link.add_argument("--no-retransmit", action="store_true", help="lost packets stay lost")
    add_shaping(link, 2)
    add_packet_size(parser)
    add_numerology(parser)
    loader, hardware = parser.add_argument_group("loader"), parser.add_argument_group("hardware")
    for name, row in _LOADER_ROWS.items():
        add_flag(loader, name, row)
    for name, (kind, placeholder, meaning) in _HARDWARE.items():
        hardware.add_argument(_flag(name), type=kind, metavar=placeholder, help=meaning)
    simulated = parser.add_argument_group("with --zmq, on the way in")
    add_channel_flags(simulated, _CHANNEL, {"channel": "awgn", "snr": 25})
    simulated.add_argument(
        "--latency", type=ranged(float, 0, 2), metavar="SECONDS", help="of buffers on the way out"
    )


def _flag(name: str) -> str:
    return "--impair" if name == "impairments" else "--" + name.replace("_", "-")


def _only(options: argparse.Namespace, side: str) -> bool:
    """Whether the other side of the radio stays shut."""
    return options.duplex == "one-way" and list(given(options, ("send", "receive"))) == [side]


def _warn_of_idle_flags(options: argparse.Namespace) -> None:
    for is_idle, names, reason in (
        (options.iio, ("tx_antenna", "rx_antenna"), "with --iio, as a Pluto has one of each"),
        (_only(options, "send"), ("rx_frequency", "rx_gain", "rx_antenna"), "on a one-way sender"),
        (_only(options, "receive"), ("tx_gain", "tx_antenna"), "on a one-way receiver"),
        (options.send is None, ("packet_size",), "without --send"),
    ):
        for name in given(options, names) if is_idle else ():
            warnings.warn(f"{_flag(name)} has no effect {reason}")


def _check(options: argparse.Namespace) -> None:
    has_files = options.send is not None or options.receive is not None
    if has_files + (options.udp is not None) + (options.tun is not None) != 1:
        raise ValueError("give one payload: --send or --receive, or --udp, or --tun")
    for name in given(options, _HARDWARE if options.zmq else _SIMULATED):
        raise ValueError(f"{_flag(name)} is {'not ' * bool(options.zmq)}for --zmq")
    if not options.zmq and options.frequency is None:
        raise ValueError("a radio needs --frequency")
    is_shared = options.rx_frequency in (None, options.frequency)
    if not options.zmq and options.duplex == "full" and is_shared:
        raise ValueError("full duplex needs another --rx-frequency; or use --duplex half")
    require_distinct(
        options.send, options.receive, options.code, options.numerology, options.profile,
        options.plot,
    )
    _warn_of_idle_flags(options)


def _simulated_radio(
    options: argparse.Namespace, graph: gr.top_block, numerology: Numerology, rate: float
) -> tuple[list[Any], list[Any]]:
    air = _native.channel(
        numerology,
        snr_db=25 if options.snr is None else options.snr,
        doppler_hz=options.doppler or 0,
        carrier_offset_hz=options.carrier_offset or 0,
        clock_offset_ppm=options.clock_offset or 0,
        sample_rate=rate,
        seed=1 if options.seed is None else options.seed,
        impairments=dict(options.impairments or ()),
        **channel_options(options.channel or "awgn", numerology),
    )
    deafens = options.duplex == "half"
    sending, receiving = zmq_radio(graph, options.zmq, rate, options.latency or 0, deafens)
    return sending, [*receiving, air]


def _real_radio(options: argparse.Namespace, rate: float, bursts: bool) -> tuple[list[Any], ...]:
    """One way, it opens only the side that a file needs."""
    (driver,) = (name for name in DRIVERS if getattr(options, name) is not None)
    address = getattr(options, driver)
    out = Tuning(rate, options.frequency, options.tx_gain, options.tx_antenna)
    back = Tuning(rate, options.rx_frequency or out.frequency, options.rx_gain, options.rx_antenna)
    if _only(options, "receive"):
        sending = [blocks.throttle(gr.sizeof_gr_complex, rate)]
        sending.append(blocks.null_sink(gr.sizeof_gr_complex))
    else:
        sending = [open_device(driver, address, out, True, bursts)]
    if _only(options, "send"):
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
    numerology = oversampled(numerology_of(options), options.oversample)
    rate = options.sample_rate * options.oversample
    bursts = not (options.continuous or options.zmq or options.iio)
    padding = numerology.symbol_samples if bursts else 0
    loading = given(options, _LOADER_ROWS)
    if options.method is not None:
        loading["method"] = resolve_method(options.method, options.goal or "max_rate")
    node = _native.transceiver(
        numerology,
        sample_rate=rate,
        duplex=options.duplex,
        retransmit=not options.no_retransmit,
        guard_seconds=options.guard,
        continuous=not bursts,
        padding_samples=padding if options.padding is None else options.padding,
        taper_samples=min(options.taper * options.oversample, numerology.prefix),
        peak_db=options.peak,
        # About a fifth of a second, and never less than two frames. More only delays a ping.
        queue_bytes=int(max(options.sample_rate / 16, 3000 * len(numerology.data_carriers))),
        **loading,
    )
    is_reliable = options.duplex != "one-way" and not options.no_retransmit
    frame_seconds = _native.longest_frame_samples(numerology) / rate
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
            patience = 1 + 6 * frame_seconds
            loads.append(inbox := payloads.FileReceiver(out, is_reliable, patience))
        loads = loads or [payloads.udp(*options.udp) if options.udp else payloads.tun(options.tun)]

        graph = gr.top_block()
        if options.zmq:
            sending, receiving = _simulated_radio(options, graph, numerology, rate)
        else:
            sending, receiving = _real_radio(options, rate, bursts)
        graph.connect(node, *sending)
        graph.connect(*receiving, node)
        flush = 0.0 if is_reliable else 0.5 + frame_seconds + (options.latency or 0)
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
