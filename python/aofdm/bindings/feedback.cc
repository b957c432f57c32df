// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks that close the loop.
#include "block_class.h"

#include "blocks/ber_taps.h"

#include <gnuradio/aofdm/feedback_delay.h>
#include <gnuradio/aofdm/loader.h>
#include <gnuradio/aofdm/scheduler.h>
#include <gnuradio/aofdm/transceiver.h>

namespace gr::aofdm::bindings {

link::scheduler_options changed(link::scheduler_options options,
                                const py::kwargs& changes)
{
    keywords read(changes);
    read.take("users", options.users);
    read.take("policy", options.policy);
    read.take("method", options.method);
    read.take("rate_bits", options.rate_bits, assign_list<double>);
    read.take("weights", options.weights, assign_list<double>);
    read.take("power", options.power, assign_list<double>);
    take_loader_options(read, options.loading);
    read.finish("the scheduler");
    return options;
}

link::transceiver_options transceiver_options_from(const py::kwargs& given)
{
    link::transceiver_options options;
    keywords read(given);
    read.take("duplex", options.duplex);
    read.take("retransmit", options.retransmit);
    read.take("guard_seconds", options.guard_seconds);
    read.take("queue_bytes", options.queue_bytes);
    read.take("continuous", options.continuous);
    read.take("padding_samples", options.padding_samples);
    read.take("stream_in", options.stream_in);
    read.take("stream_out", options.stream_out);
    read.take("packet_bytes", options.packet_bytes);
    read.take("watch", options.watch);
    read.take("taper_samples", options.shaping.taper_samples);
    read.take("peak_db", options.shaping.peak_db);
    take_loader_options(read, options.loading);
    read.finish("the transceiver");
    return options;
}

py::dict to_dict(const link::scheduler_status& status)
{
    return py::dict("allocations"_a = status.allocations,
                    "shortfalls"_a = status.shortfalls,
                    "states"_a = status.states,
                    "rates"_a = status.rates);
}

py::dict to_dict(const link::transceiver_counters& c)
{
    return py::dict("is_connected"_a = c.is_connected,
                    "peer_restarts"_a = c.peer_restarts,
                    "packets_sent"_a = c.packets_sent,
                    "packets_repeated"_a = c.packets_repeated,
                    "packets_acknowledged"_a = c.packets_acknowledged,
                    "packets_dropped"_a = c.packets_dropped,
                    "packets_abandoned"_a = c.packets_abandoned,
                    "queued_bytes"_a = c.queued_bytes,
                    "frames_sent"_a = c.frames_sent,
                    "samples_sent"_a = c.samples_sent,
                    "feedback_samples"_a = c.feedback_samples,
                    "timeouts"_a = c.timeouts,
                    "frames_heard"_a = c.frames_heard,
                    "echoes"_a = c.echoes,
                    "packets_delivered"_a = c.packets_delivered,
                    "bytes_delivered"_a = c.bytes_delivered,
                    "packets_lost"_a = c.packets_lost,
                    "snr_db"_a = c.snr_db,
                    "peer_snr_db"_a = c.peer_snr_db);
}

namespace {

/// The block may be waiting for the GIL, to run a user's method, while it is locked.
template <typename Block, typename Options>
void bind_allocator(py::module& module, const char* name, const char* summary)
{
    block_class<Block>(module, name, summary)
        .def(py::init([](const numerology& numerology, const py::kwargs& options) {
                 return Block::make(numerology, changed(Options(), options));
             }),
             numerology_argument())
        .def(
            "configure",
            [](Block& self, const py::kwargs& changes) {
                const Options options =
                    changed(without_gil([&] { return self.options(); }), changes);
                without_gil([&] { self.set_options(options); });
            },
            "Changes some options. It takes effect with the next report.")
        .def(
            "status",
            [](const Block& self) {
                return to_dict(without_gil([&] { return self.status(); }));
            },
            "What it did with the last report.")
        .def("last_error", &Block::last_error, py::call_guard<py::gil_scoped_release>());
}

void bind_transceiver(py::module& module)
{
    py::class_<transceiver,
               gr::hier_block2,
               gr::basic_block,
               std::shared_ptr<transceiver>>(
        module,
        "transceiver",
        "One end of a two-way link, whose feedback travels in the reverse frames.\n\n"
        "docs/radios.md lists its options.")
        .def(py::init([](const numerology& numerology, const py::kwargs& options) {
                 return transceiver::make(numerology, transceiver_options_from(options));
             }),
             numerology_argument())
        .def(
            "offer",
            [](transceiver& self, const py::bytes& packet) {
                const std::string data = packet;
                return without_gil([&] {
                    return self.offer({ data.begin(), data.end() });
                });
            },
            "packet"_a,
            "Queues a packet; or returns False, if the queue is full.")
        .def("counters", [](const transceiver& self) {
            return to_dict(without_gil([&] { return self.counters(); }));
        });
}

void bind_tally(py::module& module)
{
    py::class_<lockstep::ber_counter, ber_counter_ptr>(module, "BitTally")
        .def(py::init())
        .def("bits", &lockstep::ber_counter::bits)
        .def("errors", &lockstep::ber_counter::errors);
    module.def("sent_tap", &make_sent_tap);
    module.def("decoded_tap", &make_decoded_tap);
}

} // namespace

void bind_feedback(py::module& module)
{
    bind_allocator<loader, link::loader_options>(
        module,
        "loader",
        "Picks bits, power, code rate and frame length from each csi report.\n\n"
        "docs/adapting.md lists its options.");
    bind_allocator<scheduler, link::scheduler_options>(
        module,
        "scheduler",
        "Shares the carriers among several users, from their csi reports.\n\n"
        "docs/downlink.md lists its options.");
    bind_transceiver(module);
    bind_tally(module);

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

} // namespace gr::aofdm::bindings
