// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/allocator_block.h"
#include "blocks/messages.h"
#include "link/ofdma_scheduler.h"
#include "phy/header.h"

#include <gnuradio/aofdm/scheduler.h>

#include <algorithm>

namespace gr::aofdm {
namespace {

class scheduler_impl : public scheduler, public allocator_block
{
public:
    scheduler_impl(const phy::numerology& numerology,
                   const link::scheduler_options& options)
        : gr::block("scheduler", streams<>(), streams<>()),
          allocator_block(numerology, options.users, options.loading),
          d_controller(numerology, options),
          d_take_queue(guarded(d_logger, ports::queue, [this](const auto& message) {
              d_backlogs.push_back(messages::read_backlog(message));
              if (d_backlogs.size() > most_backlogs)
                  d_backlogs.pop_front();
          }))
    {
        message_port_register_in(ports::queue);
        set_msg_handler(ports::queue, d_take_queue);
    }

    link::scheduler_options options() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_controller.options();
    }

    void set_options(const link::scheduler_options& options) override
    {
        require_same_feedback(options.loading);
        const std::lock_guard lock(d_mutex);
        d_controller.set_options(options);
    }

    link::scheduler_status status() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_controller.status();
    }

    std::string last_error() const override { return last_failure(); }

private:
    static constexpr size_t most_backlogs = 16384;

    void learn(const link::outcome& result) override { d_controller.add(result); }

    /// In lockstep, how far the framer has run ahead of the reported `frame` must not
    /// matter.
    void take_backlogs(int frame)
    {
        while (const auto message = delete_head_nowait(ports::queue))
            d_take_queue(message);
        for (; !d_backlogs.empty(); d_backlogs.pop_front()) {
            if (is_in_lockstep() && phy::ahead(frame, d_backlogs[0].frame) > 0)
                break;
            d_controller.set_backlog(d_backlogs[0].bytes);
        }
    }

    void answer(std::vector<link::report> reports, int64_t due) override
    {
        for (auto& csi : reports) {
            take_backlogs(csi.frame);
            const int64_t delay = std::max<int64_t>(due - csi.time, 0);
            d_controller.add(std::move(csi), delay);
        }
        if (!is_in_lockstep() && nmsgs(ports::csi) > 0 && ++d_skipped < options().users)
            return; // The answer would be out of date at once.
        d_skipped = 0;
        if (const auto result = d_controller.allocate())
            publish(*result, due);
    }

    link::ofdma_scheduler d_controller;
    std::function<void(const pmt::pmt_t&)> d_take_queue;
    std::deque<messages::backlog> d_backlogs;
    int d_skipped = 0;
};

} // namespace

scheduler::sptr scheduler::make(const phy::numerology& numerology,
                                const link::scheduler_options& options)
{
    return gnuradio::make_block_sptr<scheduler_impl>(numerology, options);
}

} // namespace gr::aofdm
