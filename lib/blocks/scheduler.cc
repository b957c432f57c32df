// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/allocator_block.h"
#include "blocks/messages.h"
#include "link/ofdma_scheduler.h"
#include "link/options.h"
#include "phy/header.h"
#include "support/check.h"

#include <gnuradio/aofdm/scheduler.h>

#include <algorithm>

namespace gr::aofdm {
namespace {

class scheduler_impl : public controlled_allocator<scheduler, link::ofdma_scheduler>
{
public:
    scheduler_impl(const phy::numerology& numerology,
                   const link::scheduler_options& options)
        : gr::block("scheduler", streams<>(), streams<>()),
          controlled_allocator(numerology, options.users, options.loading, options),
          d_take_queue(guarded(d_logger, ports::queue, [this](const auto& message) {
              d_backlogs.push_back(messages::read_backlog(message));
              if (d_backlogs.size() > most_backlogs)
                  d_backlogs.pop_front();
          }))
    {
        message_port_register_in(ports::queue);
        set_msg_handler(ports::queue, d_take_queue);
    }

    void set_options(const link::scheduler_options& changed) override
    {
        if (changed.users != options().users)
            refuse("users can't change; give a user the weight 0 instead");
        require_same_feedback(changed.loading);
        hand_over(checked(changed, link::consumer::scheduler));
    }

private:
    static constexpr size_t most_backlogs = 16384;

    /// In lockstep, how far the framer has run ahead of the reported `frame` must not
    /// matter.
    void take_backlogs(int frame)
    {
        while (const auto message = delete_head_nowait(ports::queue))
            d_take_queue(message);
        for (; !d_backlogs.empty(); d_backlogs.pop_front()) {
            if (is_in_lockstep() && phy::ahead(frame, d_backlogs[0].frame) > 0)
                break;
            controller().set_backlog(d_backlogs[0].bytes);
        }
    }

    using controlled_allocator::learn;
    void learn(link::report csi, int64_t delay) override
    {
        take_backlogs(csi.frame);
        controlled_allocator::learn(std::move(csi), delay);
    }

    void answer(int64_t due) override
    {
        if (!is_in_lockstep() && nmsgs(ports::csi) > 0 &&
            ++d_skipped < controller().options().users)
            return; // The answer would be out of date at once.
        d_skipped = 0;
        if (const auto result = allocate())
            publish(*result, due);
    }

    std::function<void(const pmt::pmt_t&)> d_take_queue;
    std::deque<messages::backlog> d_backlogs;
    int d_skipped = 0;
};

} // namespace

scheduler::sptr scheduler::make(const phy::numerology& numerology,
                                const link::scheduler_options& options)
{
    return gnuradio::make_block_sptr<scheduler_impl>(
        numerology, checked(options, link::consumer::scheduler));
}

} // namespace gr::aofdm
