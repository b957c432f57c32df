// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <gnuradio/aofdm/channel.h>

namespace gr::aofdm::bindings {
namespace {

channels::impairments impairments_from(const py::object& given)
{
    channels::impairments o;
    keywords read(given.is_none() ? py::dict() : py::dict(given));
    read.take("clip_db", o.clip_db);
    read.take("phase_noise_hz", o.phase_noise_hz);
    read.take("tone_db", o.tone_db);
    read.take("tone_hz", o.tone_hz);
    read.take("pulses_per_second", o.pulses_per_second);
    read.take("pulse_db", o.pulse_db);
    read.take("pulse_samples", o.pulse_samples);
    read.take("iq_gain_db", o.iq_gain_db);
    read.take("iq_phase_degrees", o.iq_phase_degrees);
    read.take("dc_db", o.dc_db);
    read.take("gain_steps_per_second", o.gain_steps_per_second);
    read.take("gain_step_db", o.gain_step_db);
    read.take("sample_bits", o.sample_bits);
    read.take("drops_per_second", o.drops_per_second);
    read.take("drop_samples", o.drop_samples);
    read.finish<std::invalid_argument>("impairments");
    return o;
}

} // namespace

void bind_channel(py::module& module)
{
    const channels::settings usual;
    block_class<channel>(
        module,
        "channel",
        "Simulates multipath fading, clock and carrier offsets, noise and impairments.")
        .def(py::init([](const numerology& numerology,
                         const std::string& profile,
                         const std::vector<std::complex<double>>& taps,
                         double snr_db,
                         double doppler_hz,
                         double carrier_offset_hz,
                         double clock_offset_ppm,
                         double sample_rate,
                         int64_t seed,
                         double delay_spread_ns,
                         const std::vector<std::vector<std::complex<double>>>& snapshots,
                         double snapshot_seconds,
                         const py::object& impairments) {
                 return channel::make(numerology,
                                      { profile,
                                        taps,
                                        snr_db,
                                        doppler_hz,
                                        carrier_offset_hz,
                                        clock_offset_ppm,
                                        sample_rate,
                                        checked_seed(seed),
                                        delay_spread_ns,
                                        snapshots,
                                        snapshot_seconds,
                                        impairments_from(impairments) });
             }),
             numerology_argument(),
             py::kw_only(),
             "profile"_a = usual.profile,
             "taps"_a = py::tuple(),
             "snr_db"_a = usual.snr_db,
             "doppler_hz"_a = usual.doppler_hz,
             "carrier_offset_hz"_a = usual.carrier_offset_hz,
             "clock_offset_ppm"_a = usual.clock_offset_ppm,
             "sample_rate"_a = usual.sample_rate,
             "seed"_a = usual.seed,
             "delay_spread_ns"_a = usual.delay_spread_ns,
             "snapshots"_a = py::tuple(),
             "snapshot_seconds"_a = usual.snapshot_seconds,
             "impairments"_a = py::none())
        .def(
            "set_impairments",
            [](channel& self, const py::object& given) {
                self.set_impairments(impairments_from(given));
            },
            "impairments"_a)
        .def("set_snr_db", &channel::set_snr_db, "snr_db"_a)
        .def("set_doppler_hz", &channel::set_doppler_hz, "doppler_hz"_a)
        .def("set_carrier_offset_hz",
             &channel::set_carrier_offset_hz,
             "carrier_offset_hz"_a)
        .def(
            "response",
            [](const channel& self, double time) {
                return to_array(self.response(time));
            },
            "time"_a = 0);
}

} // namespace gr::aofdm::bindings
