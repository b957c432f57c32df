// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "support/check.h"

#include <gnuradio/aofdm/channel.h>
#include <gnuradio/aofdm/channel_estimator.h>
#include <gnuradio/aofdm/deframer.h>
#include <gnuradio/aofdm/demodulator.h>
#include <gnuradio/aofdm/fec_definitions.h>
#include <gnuradio/aofdm/feedback_delay.h>
#include <gnuradio/aofdm/framer.h>
#include <gnuradio/aofdm/ldpc_decoder.h>
#include <gnuradio/aofdm/ldpc_encoder.h>
#include <gnuradio/aofdm/loader.h>
#include <gnuradio/aofdm/modulator.h>
#include <gnuradio/aofdm/qam_demapper.h>
#include <gnuradio/aofdm/qam_mapper.h>
#include <gnuradio/hier_block2.h>

namespace gr::aofdm::bindings {
namespace {

using phy::numerology;

template <typename Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

py::arg_v numerology_argument() { return { "numerology", numerology(), "Numerology()" }; }

uint64_t checked_seed(int64_t seed) { return in_range("seed", seed, 0, 9e18); }

void bind_transmitting(py::module& module)
{
    const framer_options usual;
    block_class<framer>(
        module,
        "framer",
        "Packs PDUs, or a byte stream, into frames that follow the latest allocation.")
        .def(py::init([](const numerology& shape,
                         const std::string& fixed,
                         int frame_symbols,
                         int packet_bytes,
                         int queue_bytes,
                         bool lockstep,
                         int source,
                         int epoch,
                         int padding_samples,
                         const py::object& code) {
                 return framer::make(shape,
                                     { fixed,
                                       frame_symbols,
                                       packet_bytes,
                                       queue_bytes,
                                       lockstep,
                                       source,
                                       epoch,
                                       padding_samples,
                                       code_name(code) });
             }),
             numerology_argument(),
             py::kw_only(),
             "fixed"_a = usual.fixed,
             "frame_symbols"_a = usual.frame_symbols,
             "packet_bytes"_a = usual.packet_bytes,
             "queue_bytes"_a = usual.queue_bytes,
             "lockstep"_a = usual.lockstep,
             "source"_a = usual.source,
             "epoch"_a = usual.epoch,
             "padding_samples"_a = usual.padding_samples,
             "code"_a = py::none())
        .def("set_default_allocation", &framer::set_default_allocation, "allocation"_a)
        .def("set_sample_limit", &framer::set_sample_limit, "samples"_a)
        .def("packets_sent", &framer::packets_sent)
        .def("packets_dropped", &framer::packets_dropped)
        .def("frames_sent", &framer::frames_sent)
        .def("samples_sent", &framer::samples_sent);

    block_class<ldpc_encoder>(
        module,
        "ldpc_encoder",
        "Encodes with one code, or without one as the frame tags say.")
        .def(py::init([](const py::object& code, int sent_bits, bool packed) {
                 return ldpc_encoder::make(code_name(code), sent_bits, packed);
             }),
             "code"_a = "",
             py::kw_only(),
             "sent_bits"_a = 0,
             "packed"_a = false);
    block_class<qam_mapper>(module, "qam_mapper", "Puts coded bits on the data carriers.")
        .def(py::init(&qam_mapper::make), numerology_argument());
    block_class<modulator>(
        module,
        "modulator",
        "Adds preamble, header, map and pilots, and goes to the time domain.")
        .def(py::init(&modulator::make), numerology_argument());
}

void bind_receiving(py::module& module)
{
    block_class<demodulator>(
        module,
        "demodulator",
        "Finds frames, reads header and map, and corrects timing and frequency.")
        .def(py::init(&demodulator::make),
             numerology_argument(),
             py::kw_only(),
             "user"_a = 0,
             "lockstep"_a = false)
        .def("frames", &demodulator::frames)
        .def("frames_without_map", &demodulator::frames_without_map)
        .def("frames_cut_short", &demodulator::frames_cut_short)
        .def("frames_refused", &demodulator::frames_refused)
        .def("bad_headers", &demodulator::bad_headers);

    block_class<channel_estimator>(
        module, "channel_estimator", "Follows the channel, equalises, and publishes csi.")
        .def(py::init(&channel_estimator::make), numerology_argument())
        .def("mean_report", &channel_estimator::mean_report);

    block_class<qam_demapper>(
        module, "qam_demapper", "Turns equalised carriers and their SNRs into soft bits.")
        .def(py::init(&qam_demapper::make));

    block_class<ldpc_decoder>(
        module,
        "ldpc_decoder",
        "Decodes one code, or without one as the frame tags say.\n\n"
        "Options: algorithm, iterations, early_stop, rescale and votes, as for "
        "ldpc.Decoder.")
        .def(py::init([](const py::object& code,
                         int sent_bits,
                         bool packed,
                         const py::object& custom_code,
                         const py::kwargs& options) {
                 auto block = ldpc_decoder::make(
                     code_name(code), decoder_options_from(options), sent_bits, packed);
                 if (const auto name = code_name(custom_code); !name.empty())
                     block->accept_code(name);
                 return block;
             }),
             "code"_a = "",
             py::kw_only(),
             "sent_bits"_a = 0,
             "packed"_a = false,
             "custom_code"_a = py::none())
        .def(
            "accept_code",
            [](ldpc_decoder& self, const py::object& code) {
                self.accept_code(code_name(code));
            },
            "code"_a)
        .def("frames_with_other_code", &ldpc_decoder::frames_with_other_code)
        .def("codewords", &ldpc_decoder::codewords)
        .def("codewords_failed", &ldpc_decoder::codewords_failed);

    block_class<deframer>(
        module, "deframer", "Recovers PDUs from decoded frames, and publishes outcome.")
        .def(py::init(&deframer::make))
        .def("packets_ok", &deframer::packets_ok)
        .def("bytes_ok", &deframer::bytes_ok)
        .def("packets_lost", &deframer::packets_lost)
        .def("awaits_more", &deframer::awaits_more);
}

void bind_fec_definitions(py::module& module)
{
    module.def(
        "ldpc_encoder_def",
        [](const py::object& code, int sent_bits) {
            return ldpc_encoder_def(code_name(code), sent_bits);
        },
        "code"_a,
        py::kw_only(),
        "sent_bits"_a = 0,
        "An encoder definition for GNU Radio's FEC API.");
    module.def(
        "ldpc_decoder_def",
        [](const py::object& code, int sent_bits, const py::kwargs& options) {
            return ldpc_decoder_def(
                code_name(code), decoder_options_from(options), sent_bits);
        },
        "code"_a,
        py::kw_only(),
        "sent_bits"_a = 0,
        "A decoder definition for GNU Radio's FEC API, with the options of "
        "ldpc_decoder.");
}

void bind_feedback(py::module& module)
{
    block_class<loader>(
        module,
        "loader",
        "Picks bits, power, code rate and frame length from each csi report.\n\n"
        "docs/adapting.md lists its options.")
        .def(py::init([](const numerology& shape, const py::kwargs& options) {
                 return loader::make(shape, changed({}, options));
             }),
             numerology_argument())
        // The block may be waiting for the GIL, to run a user's method, while it is
        // locked.
        .def(
            "configure",
            [](loader& self, const py::kwargs& changes) {
                link::loader_options options;
                {
                    const py::gil_scoped_release unlocked;
                    options = self.options();
                }
                options = changed(options, changes);
                const py::gil_scoped_release unlocked;
                self.set_options(options);
            },
            "Changes some options. It takes effect with the next report.")
        .def(
            "status",
            [](const loader& self) {
                link::loader_status status;
                {
                    const py::gil_scoped_release unlocked;
                    status = self.status();
                }
                return to_dict(status);
            },
            "The Doppler, deadline and choice for the last report, and the deadlines "
            "missed.")
        .def("last_error", &loader::last_error, py::call_guard<py::gil_scoped_release>());

    const feedback_options usual;
    block_class<feedback_delay>(module,
                                "feedback_delay",
                                "Delays messages, and may lose them or quantise reports.")
        .def(py::init([](double delay_frames,
                         double loss,
                         double quantise_db,
                         double sample_rate,
                         double clock_offset_ppm,
                         int64_t seed,
                         int group) {
                 return feedback_delay::make({ delay_frames,
                                               loss,
                                               quantise_db,
                                               sample_rate,
                                               clock_offset_ppm,
                                               checked_seed(seed),
                                               group });
             }),
             "delay_frames"_a = usual.delay_frames,
             py::kw_only(),
             "loss"_a = usual.loss,
             "quantise_db"_a = usual.quantise_db,
             "sample_rate"_a = usual.sample_rate,
             "clock_offset_ppm"_a = usual.clock_offset_ppm,
             "seed"_a = usual.seed,
             "group"_a = usual.group)
        .def("messages_lost", &feedback_delay::messages_lost);
}

void bind_channel(py::module& module)
{
    const channels::settings usual;
    block_class<channel>(
        module,
        "channel",
        "Simulates multipath fading, clock and carrier offsets, and noise.")
        .def(py::init([](const numerology& shape,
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
                         double snapshot_seconds) {
                 return channel::make(shape,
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
                                        snapshot_seconds });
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
             "snapshot_seconds"_a = usual.snapshot_seconds)
        .def("set_snr_db", &channel::set_snr_db, "snr_db"_a)
        .def("set_doppler_hz", &channel::set_doppler_hz, "doppler_hz"_a)
        .def("set_carrier_offset_hz", &channel::set_carrier_offset_hz, "offset_hz"_a)
        .def(
            "response",
            [](const channel& self, double time) {
                return to_array(self.response(time));
            },
            "time"_a = 0);
}

/// Makes the message `port` of an inner `block` a port of `outer`.
///
/// The usual msg_connect leaves a hier block owning itself, so it is never freed. After
/// some hundred flowgraphs its buffers would use up the system's shared memory segments.
void expose_port(const gr::hier_block2_sptr& outer,
                 const gr::basic_block_sptr& block,
                 const std::string& port,
                 bool is_input)
{
    const gr::basic_block_sptr unowned(gr::basic_block_sptr(), outer.get());
    if (is_input) {
        outer->message_port_register_hier_in(pmt::intern(port));
        outer->msg_connect(unowned, port, block, port);
    } else {
        outer->message_port_register_hier_out(pmt::intern(port));
        outer->msg_connect(block, port, unowned, port);
    }
}

} // namespace

void bind_blocks(py::module& module)
{
    module.def("expose_port", &expose_port, "outer"_a, "block"_a, "port"_a, "is_input"_a);
    bind_transmitting(module);
    bind_receiving(module);
    bind_fec_definitions(module);
    bind_feedback(module);
    bind_channel(module);
}

} // namespace gr::aofdm::bindings
