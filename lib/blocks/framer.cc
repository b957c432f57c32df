// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_tools.h"
#include "blocks/dictionary.h"
#include "blocks/frame_tag.h"
#include "blocks/messages.h"
#include "link/plan_schedule.h"
#include "support/check.h"

#include <gnuradio/aofdm/framer.h>

#include <chrono>
#include <mutex>
#include <random>

namespace gr::aofdm {
namespace {

using namespace std::chrono_literals;
using wall_clock = std::chrono::steady_clock;

/// A byte stream that pauses this long gets its whole packets sent in a short frame.
constexpr auto stream_patience = 100ms;

/// A simulated loop that is silent this long is taken to be wired wrongly.
constexpr auto feedback_patience = 10s;

phy::transmit_plan default_plan(const phy::numerology& shape,
                                const framer_options& options)
{
    const bool is_robust = options.fixed.empty();
    auto plan = phy::fixed_allocation(shape.data_carriers().size(),
                                      is_robust ? phy::robust_mode_for(options.code)
                                                : options.fixed,
                                      options.code);
    if (in_range("frame_symbols", options.frame_symbols, 0, phy::max_frame_symbols) > 0)
        plan.frame_symbols = options.frame_symbols;
    else if (is_robust)
        plan.frame_symbols = phy::short_frame_symbols(shape);
    return { plan, shape };
}

uint16_t epoch_for(const framer_options& options)
{
    return in_range("epoch", options.epoch, -1, UINT16_MAX) < 0 ? std::random_device()()
                                                                : options.epoch;
}

class framer_impl : public framer
{
public:
    framer_impl(const phy::numerology& shape, const framer_options& options)
        : gr::block("framer", optional_stream<uint8_t>(), streams<uint8_t>()),
          d_shape(shape),
          d_options(options),
          d_builder(shape,
                    in_range("source", options.source, 0, UINT8_MAX),
                    epoch_for(options)),
          d_schedule(default_plan(shape, options))
    {
        in_range("packet_bytes", options.packet_bytes, 1, phy::max_pdu_bytes);
        in_range("queue_bytes", options.queue_bytes, 1, 1e9);
        in_range("padding_samples", options.padding_samples, 0, 1e7);
        set_tag_propagation_policy(TPP_DONT);
        set_output_multiple(8);
        enlarge_buffers(*this);

        message_port_register_in(ports::pdus);
        message_port_register_in(ports::allocation);
        set_msg_handler(ports::pdus, [this](const pmt::pmt_t& m) { on_pdu(m); });
        set_msg_handler(ports::allocation,
                        guarded(d_logger, ports::allocation, [this](const auto& m) {
                            on_allocation(m);
                        }));
        // The stock handler would end the block with its queue unsent.
        set_msg_handler(ports::system,
                        [this](const pmt::pmt_t&) { d_sender_is_done = true; });
    }

    void set_default_allocation(const phy::allocation& plan) override
    {
        const std::lock_guard lock(d_mutex);
        d_schedule.set_default({ plan, d_shape });
    }

    void set_sample_limit(int64_t samples) override
    {
        d_limit = in_range("samples", samples, 0, 9e18);
    }

    uint64_t packets_sent() const override { return d_packets; }
    uint64_t packets_dropped() const override { return d_drops.count() + d_left_over; }
    uint64_t frames_sent() const override { return d_frames; }
    int64_t samples_sent() const override { return d_time; }

    bool start() override
    {

        const std::lock_guard lock(d_mutex);
        if (d_time > 0)
            d_schedule.restart();
        d_time = 0;
        d_unsent = 0;
        d_sender_is_done = d_input_is_over = d_is_done = d_has_given_up = false;
        d_waiting_since.reset();
        return true;
    }

    void forecast(int /* noutput_items */, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 0);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        byte_stream in;
        if (!input_items.empty())
            in = { true, static_cast<const uint8_t*>(input_items[0]), ninput_items[0] };
        auto* out = static_cast<uint8_t*>(output_items[0]);

        int produced = 0;
        while (produced < noutput_items && (d_unsent > 0 || start_frame(in, produced))) {
            const size_t count =
                std::min<size_t>(d_unsent, (noutput_items - produced) / 8);
            unpack_bits(&d_payload[d_payload.size() - d_unsent], count, out + produced);
            d_unsent -= count;
            produced += static_cast<int>(8 * count);
        }
        consume_each(in.consumed);
        if (produced == 0 && d_is_done)
            return WORK_DONE;
        if (produced == 0 && in.consumed == 0 && in.is_connected)
            wait_for_news(*this); // The scheduler would call again at once.
        return produced;
    }

private:
    struct byte_stream {
        bool is_connected = false;
        const uint8_t* items = nullptr;
        int size = 0, consumed = 0;
    };

    void on_pdu(const pmt::pmt_t& message)
    {
        try {
            if (!pmt::is_pair(message) || !pmt::is_uniform_vector(pmt::cdr(message)) ||
                pmt::uniform_vector_itemsize(pmt::cdr(message)) != 1)
                refuse("it is not a pair of metadata and a vector of bytes");
            const auto user =
                dictionary(pmt::car(message)).whole_or(0, "user", 0, phy::max_users - 1);
            size_t size = in_range(
                "its length", pmt::length(pmt::cdr(message)), 1, phy::max_pdu_bytes);
            const size_t queued = d_builder.queued_bytes();
            if (queued > 0 && queued + size > static_cast<size_t>(d_options.queue_bytes))
                refuse("the queue is full");
            const auto* data = static_cast<const uint8_t*>(
                pmt::uniform_vector_elements(pmt::cdr(message), size));
            d_builder.add(static_cast<int>(user), { data, data + size });
        } catch (const std::exception& error) {
            d_drops.add(*d_logger, text("dropped a PDU: ", error.what()));
        }
    }

    void on_allocation(const pmt::pmt_t& message)
    {
        const std::lock_guard lock(d_mutex);
        if (const auto mark = messages::read_mark(message)) {
            d_schedule.mark(*mark);
            d_waiting_since.reset();
            return;
        }
        d_schedule.add({ messages::read_allocation(message), d_shape },
                       d_options.lockstep && !d_has_given_up
                           ? messages::read_due(message).value_or(0)
                           : 0,
                       dictionary(message).int_or(0, "lifetime_frames"));
        d_schedule.advance(d_time);
    }

    bool feedback_is_complete()
    {
        if (!d_options.lockstep || d_has_given_up || d_schedule.is_settled(d_time))
            return true;
        d_waiting_since = d_waiting_since.value_or(wall_clock::now());
        if (wall_clock::now() - *d_waiting_since < feedback_patience)
            return false;
        d_has_given_up = true;
        d_logger->warn("no progress marks arrive, so this run is not repeatable. Is "
                       "the receiver in lockstep, "
                       "is all feedback connected, and has feedback_delay the "
                       "channel's clock offset?");
        return true;
    }

    /// Cuts the byte stream into packets, until there are more than `wanted` bytes.
    /// Returns whether a frame should go now.
    bool read_stream(byte_stream& in, size_t wanted)
    {
        const auto size = static_cast<size_t>(d_options.packet_bytes);
        while (d_builder.queued_bytes(0) <= wanted && in.consumed < in.size) {
            const size_t count =
                std::min<size_t>(size - d_packet.size(), in.size - in.consumed);
            d_packet.insert(
                d_packet.end(), in.items + in.consumed, in.items + in.consumed + count);
            in.consumed += static_cast<int>(count);
            if (d_packet.size() == size) {
                d_builder.add(0, std::exchange(d_packet, {}));
                d_last_packet = wall_clock::now();
            }
        }
        if (d_builder.queued_bytes(0) > wanted)
            return true;
        d_input_is_over = input_has_ended(*this, in.consumed);
        if (d_input_is_over && !d_packet.empty())
            d_builder.add(0, std::exchange(d_packet, {}));
        // In lockstep the wall clock must decide nothing.
        return d_input_is_over || (!d_options.lockstep &&
                                   wall_clock::now() - d_last_packet > stream_patience);
    }

    /// Makes the next frame if it is time to, and tags output item `produced`.
    bool start_frame(byte_stream& in, int produced)
    {
        const std::lock_guard lock(d_mutex);
        if (d_is_done || !feedback_is_complete())
            return false;
        phy::transmit_plan plan = d_schedule.advance(d_time);

        const int64_t symbols_left = (d_limit - d_time) / d_shape.symbol_samples();
        if (d_frames > 0 && symbols_left < phy::short_frame_symbols(d_shape)) {
            d_left_over += d_builder.drop(true);
            d_input_is_over = true;
        } else {
            plan.frame_symbols =
                static_cast<int>(std::min<int64_t>(plan.frame_symbols, symbols_left));
            if (!in.is_connected)
                d_input_is_over = d_sender_is_done && nmsgs(ports::pdus) == 0;
            else if (!read_stream(in, d_builder.capacity(plan, 0)))
                return false;
        }
        if (!d_builder.can_send(plan)) {
            d_is_done = d_input_is_over;
            for (size_t left = d_is_done ? d_builder.drop(false) : 0; left > 0; left--)
                d_drops.add(
                    *d_logger,
                    "dropped a PDU: the input ended, and its user has no carriers");
            return false;
        }

        tags::frame_info frame;
        static_cast<phy::frame&>(frame) = d_builder.build(plan, d_payload);
        frame.carriers = d_shape.data_carriers().size();
        frame.padding_samples = d_options.padding_samples;
        add_item_tag(
            0, nitems_written(0) + produced, tags::frame_key(), tags::to_pmt(frame));
        d_unsent = d_payload.size();
        d_schedule.count_frame();
        d_time += phy::frame_samples(d_shape, frame.head) + frame.padding_samples;
        d_packets = d_builder.pdus_sent();
        d_frames++;
        return true;
    }

    const phy::numerology d_shape;
    const framer_options d_options;
    phy::frame_builder d_builder;
    std::mutex d_mutex; ///< For the schedule.
    link::plan_schedule d_schedule;

    bytes d_packet;  ///< The byte stream's next, still incomplete.
    bytes d_payload; ///< Of the frame on its way out.
    size_t d_unsent = 0;
    bool d_sender_is_done = false, d_input_is_over = false, d_is_done = false;
    wall_clock::time_point d_last_packet;
    std::optional<wall_clock::time_point> d_waiting_since;
    bool d_has_given_up = false;

    trouble_log d_drops;
    std::atomic<uint64_t> d_packets = 0, d_frames = 0, d_left_over = 0;
    std::atomic<int64_t> d_time = 0, d_limit = INT64_MAX;
};

} // namespace

framer::sptr framer::make(const phy::numerology& shape, const framer_options& options)
{
    return gnuradio::make_block_sptr<framer_impl>(shape, options);
}

} // namespace gr::aofdm
