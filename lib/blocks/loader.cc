// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_tools.h"
#include "blocks/messages.h"
#include "link/timeline.h"

#include <gnuradio/aofdm/loader.h>

#include <mutex>

namespace gr::aofdm {
namespace {

/// An allocation lapses if the transmitter sends this many frames without a newer one.
constexpr long lifetime_frames = 8;

class loader_impl : public loader
{
public:
    loader_impl(const phy::numerology& shape, const link::loader_options& options)
        : gr::block("loader", streams<>(), streams<>()),
          d_carriers(shape.data_carriers().size()),
          d_uses_outcomes(options.target_loss > 0),
          d_controller(shape, options)
    {
        message_port_register_out(ports::allocation);
        message_port_register_in(ports::csi);
        message_port_register_in(ports::outcome);
        set_msg_handler(ports::csi, guarded(d_logger, ports::csi, [this](const auto& m) {
                            on_csi(m);
                        }));
        set_msg_handler(
            ports::outcome,
            guarded(d_logger, ports::outcome, [this](const auto& m) { on_outcome(m); }));
    }

    void set_fixed(const std::string& mode) override
    {
        change(&link::loader_options::fixed, mode);
    }

    void set_margin_db(double margin_db) override
    {
        change(&link::loader_options::margin_db, margin_db);
    }

private:
    template <typename T>
    void change(T link::loader_options::*option, const T& value)
    {
        const std::lock_guard lock(d_mutex);
        auto options = d_controller.options();
        options.*option = value;
        d_controller.set_options(options);
    }

    void on_csi(const pmt::pmt_t& message)
    {
        if (const auto mark = messages::read_mark(message)) {
            d_reports.mark(*mark);
        } else {
            auto csi = messages::read_report(message);
            link::validate(csi, d_carriers);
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
        if (progress > d_marked) {
            d_marked = progress;
            message_port_pub(ports::allocation, messages::make_mark(progress));
        }
    }

    void publish(const link::report& csi, int64_t due)
    {
        auto message = messages::to_pmt(
            d_controller.update(csi, std::max<int64_t>(due - csi.time, 0)));
        message = pmt::dict_add(message, pmt::intern("due"), pmt::from_long(due));
        message = pmt::dict_add(
            message, pmt::intern("lifetime_frames"), pmt::from_long(lifetime_frames));
        message_port_pub(ports::allocation, message);
    }

    const size_t d_carriers;
    const bool d_uses_outcomes;
    std::mutex d_mutex;
    link::rate_controller d_controller;
    link::timeline<link::report> d_reports;
    link::timeline<link::outcome> d_outcomes;
    int64_t d_marked = -1;
    trouble_log d_overflows;
};

} // namespace

loader::sptr loader::make(const phy::numerology& shape,
                          const link::loader_options& options)
{
    return gnuradio::make_block_sptr<loader_impl>(shape, options);
}

} // namespace gr::aofdm
