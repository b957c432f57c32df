// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_tools.h"
#include "blocks/messages.h"
#include "link/timeline.h"
#include "support/check.h"

#include <gnuradio/aofdm/loader.h>

#include <cstring>
#include <mutex>

namespace gr::aofdm {
namespace {

/// An allocation lapses if the transmitter sends this many frames without a newer one.
constexpr long lifetime_frames = 8;

class loader_impl : public loader
{
public:
    loader_impl(const phy::numerology& shape, const link::loader_options& options)
        : gr::block("loader",
                    gr::io_signature::make(
                        0, 1, shape.fft_size() * static_cast<int>(sizeof(gr_complex))),
                    streams<>()),
          d_shape(shape),
          d_uses_outcomes(options.target_loss > 0),
          d_controller(shape, options)
    {
        message_port_register_out(ports::allocation);
        message_port_register_in(ports::csi);
        message_port_register_in(ports::outcome);
        d_take_csi = guarded(d_logger, ports::csi, [this](const auto& m) { on_csi(m); });
        set_msg_handler(ports::csi, d_take_csi);
        set_msg_handler(
            ports::outcome,
            guarded(d_logger, ports::outcome, [this](const auto& m) { on_outcome(m); }));
    }

    link::loader_options options() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_controller.options();
    }

    void set_options(const link::loader_options& options) override
    {
        if ((options.target_loss > 0) != d_uses_outcomes)
            refuse("target_loss can't change to or from 0");
        const std::lock_guard lock(d_mutex);
        d_controller.set_options(options);
    }

    std::string last_error() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_last_error;
    }

    void forecast(int /* noutput_items */, gr_vector_int& required) override
    {
        required[0] = 1;
    }

    int general_work(int /* noutput_items */,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& /* input_items */,
                     gr_vector_void_star& /* output_items */) override
    {
        std::vector<gr::tag_t> estimates;
        get_tags_in_window(
            estimates, 0, 0, ninput_items[0], pmt::intern("ofdm_sync_chan_taps"));
        for (const auto& tag : estimates)
            d_take_csi(tag.value);
        consume_each(ninput_items[0]);
        return 0;
    }

private:
    void on_csi(const pmt::pmt_t& message)
    {
        if (const auto mark = messages::read_mark(message)) {
            d_reports.mark(*mark);
        } else {
            auto csi = messages::is_plain_vector(message)
                           ? messages::read_gains(message, d_shape, options().noise)
                           : messages::read_report(message);
            link::validate(csi, d_shape.data_carriers().size());
            hold(d_reports, message, std::move(csi));
        }
        catch_up();
    }

    void on_outcome(const pmt::pmt_t& message)
    {
        if (const auto mark = messages::read_mark(message))
            d_outcomes.mark(*mark);
        else
            hold(d_outcomes, message, messages::read_outcome(message));
        catch_up();
    }

    template <typename Value>
    void hold(link::timeline<Value>& line, const pmt::pmt_t& message, Value value)
    {
        if (!line.add(messages::read_due(message).value_or(0), std::move(value)))
            d_overflows.add(*d_logger,
                            "dropped feedback, because one port has no progress marks");
    }

    /// In a simulated loop, both ports are taken in the order of their times, as far as
    /// both have come. Elsewhere each message is taken at once.
    void catch_up()
    {
        const bool in_lockstep =
            std::max(d_reports.progress(), d_outcomes.progress()) >= 0;
        const int64_t progress =
            d_uses_outcomes ? std::min(d_reports.progress(), d_outcomes.progress())
                            : d_reports.progress();
        const int64_t settled = in_lockstep ? progress - 1 : INT64_MAX;

        const std::lock_guard lock(d_mutex);
        for (;;) {
            const int64_t due = std::min(d_reports.next_due().value_or(settled), settled);
            if (const auto result = d_outcomes.take(due))
                d_controller.update(*result);
            else if (const auto csi = d_reports.take(due))
                publish(*csi, due);
            else
                break;
        }
        if (progress != d_marked) {
            d_marked = progress;
            message_port_pub(ports::allocation, messages::make_mark(progress));
        }
    }

    void publish(const link::report& csi, int64_t due)
    {
        link::coded_allocation result;
        try {
            result = d_controller.update(csi, std::max<int64_t>(due - csi.time, 0));
        } catch (const std::exception& error) { // A user's method may throw anything.
            // One line for each fault is enough, without Python's traceback.
            const std::string cause(error.what(), std::strcspn(error.what(), "\n"));
            if (std::exchange(d_last_error, cause) != cause)
                d_failures.add(*d_logger, "the method failed: " + cause);
            return;
        }
        // A dead channel may stay so for long, so only the change is logged.
        if (std::exchange(d_shortfall, result.shortfall) != result.shortfall &&
            !d_shortfall.empty())
            d_shortfalls.add(*d_logger, d_shortfall);
        auto message = messages::to_pmt(result.plan);
        message = pmt::dict_add(message, pmt::intern("due"), pmt::from_long(due));
        message = pmt::dict_add(
            message, pmt::intern("lifetime_frames"), pmt::from_long(lifetime_frames));
        message_port_pub(ports::allocation, message);
    }

    const phy::numerology d_shape;
    const bool d_uses_outcomes;
    std::function<void(const pmt::pmt_t&)> d_take_csi;
    mutable std::recursive_mutex d_mutex; ///< A user's method may call this block.
    link::rate_controller d_controller;
    link::timeline<link::report> d_reports;
    link::timeline<link::outcome> d_outcomes;
    int64_t d_marked = -1;
    trouble_log d_overflows, d_failures, d_shortfalls;
    std::string d_last_error, d_shortfall;
};

} // namespace

loader::sptr loader::make(const phy::numerology& shape,
                          const link::loader_options& options)
{
    return gnuradio::make_block_sptr<loader_impl>(shape, options);
}

} // namespace gr::aofdm
