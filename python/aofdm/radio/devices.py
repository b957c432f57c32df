# SPDX-License-Identifier: GPL-3.0-or-later
"""The radios of gr-uhd, gr-soapy and gr-iio. None of this has been run on hardware."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, Optional

LENGTH_TAG = "packet_len"

_IIO_BUFFER = 16384


@dataclass(frozen=True)
class Tuning:
    sample_rate: float
    frequency: float
    gain_db: Optional[float]
    """None takes a low one to send, and a middling one to receive."""
    antenna: Optional[str] = None


def _module(name: str) -> Any:
    try:
        return import_module(f"gnuradio.{name}")
    except ImportError as error:
        raise ValueError(f"this GNU Radio has no gr-{name}: {error}") from None


def _uhd(address: str, tuning: Tuning, sends: bool, bursts: bool) -> Any:
    uhd = _module("uhd")
    stream = uhd.stream_args(cpu_format="fc32", channels=[0])
    if sends:
        block = uhd.usrp_sink(address, stream, LENGTH_TAG if bursts else "")
    else:
        block = uhd.usrp_source(address, stream)
    block.set_samp_rate(tuning.sample_rate)
    block.set_center_freq(tuning.frequency, 0)
    if tuning.gain_db is None:
        block.set_normalized_gain(0.0 if sends else 0.5, 0)
    else:
        block.set_gain(tuning.gain_db, 0)
    if tuning.antenna:
        block.set_antenna(tuning.antenna, 0)
    return block


def _soapy(address: str, tuning: Tuning, sends: bool, bursts: bool) -> Any:
    soapy = _module("soapy")
    block = (soapy.sink if sends else soapy.source)(address, "fc32", 1, "", "", [""], [""])
    if sends and bursts:
        block.set_length_tag_name(LENGTH_TAG)
    block.set_sample_rate(0, tuning.sample_rate)
    block.set_frequency(0, tuning.frequency)
    gains = block.get_gain_range(0)
    usual = gains.minimum() if sends else (gains.minimum() + gains.maximum()) / 2
    block.set_gain(0, usual if tuning.gain_db is None else tuning.gain_db)
    if tuning.antenna:
        block.set_antenna(0, tuning.antenna)
    return block


def _iio(uri: str, tuning: Tuning, sends: bool, bursts: bool) -> Any:
    iio = _module("iio")
    if sends:
        block = iio.fmcomms2_sink_fc32(uri, [True, True], _IIO_BUFFER, False)
        block.set_bandwidth(max(int(tuning.sample_rate), 200_000))
        # A Pluto only attenuates, so its gain is 0 or less.
        block.set_attenuation(0, 40.0 if tuning.gain_db is None else -tuning.gain_db)
    else:
        block = iio.fmcomms2_source_fc32(uri, [True, True], _IIO_BUFFER)
        block.set_gain_mode(0, "manual")
        block.set_gain(0, 40.0 if tuning.gain_db is None else tuning.gain_db)
    block.set_frequency(int(tuning.frequency))
    block.set_samplerate(int(tuning.sample_rate))
    block.set_filter_params("Auto", "", 0, 0)
    return block


_DRIVERS = {
    "uhd": (_uhd, "=", "type=b200 or addr=192.168.10.2"),
    "soapy": (_soapy, "driver=", "driver=lime"),
    "iio": (_iio, ":", "ip:192.168.2.1 or usb:1.2.5"),
}
DRIVERS = tuple(_DRIVERS)


def open_device(driver: str, address: str, tuning: Tuning, sends: bool, bursts: bool) -> Any:
    """The sink or the source of the device that `address` names."""
    make, mark, example = _DRIVERS[driver]
    # Given nothing, each library would search, and open the first that it finds.
    if not address.partition(mark)[2].strip(" ,"):
        raise ValueError(f"--{driver} {address!r} names no device; give one such as {example}")
    try:
        return make(address, tuning, sends, bursts)
    except (RuntimeError, LookupError) as error:
        raise ValueError(f"--{driver} {address}: {error}") from None
