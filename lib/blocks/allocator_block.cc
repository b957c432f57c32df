// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/allocator_block.h"

#include "blocks/dictionary.h"
#include "blocks/messages.h"
#include "support/check.h"

#include <cstring>

namespace gr::aofdm {
namespace {

/// An allocation lapses if the transmitter sends this many frames without a newer one.
constexpr long lifetime_frames = 6;

bool waits_for_outcomes(const link::loader_options& options)
{
    return options.use_outcomes || options.target_loss > 0 || options.harq > 1;
}

} // namespace

allocator_block::allocator_block(phy::numerology numerology,
                                 std::optional<int> users,
                                 const link::loader_options& options)
    : d_numerology(std::move(numerology)),
      d_has_users(users.has_value()),
      d_order(users.value_or(1), waits_for_outcomes(options))
{
    message_port_register_out(ports::allocation);
    message_port_register_in(ports::csi);
    message_port_register_in(ports::outcome);
    d_take_csi = guarded(d_logger, ports::csi, [this](const auto& message) {
        take(d_order.reports, message, [this](const auto& m) {
            auto csi = read_report(m);
            link::validate(csi, d_numerology.data_carriers().size());
            return csi;
        });
    });
    d_take_outcome = guarded(d_logger, ports::outcome, [this](const auto& message) {
        take(d_order.outcomes, message, messages::read_outcome);
    });
    set_msg_handler(ports::csi, [this](const pmt::pmt_t& message) { on_csi(message); });
    set_msg_handler(ports::outcome, d_take_outcome);
}

bool allocator_block::start()
{
    d_ends.discard(*this);
    return true;
}

link::report allocator_block::read_report(const pmt::pmt_t& message) const
{
    return messages::read_report(message);
}

void allocator_block::require_same_feedback(const link::loader_options& options) const
{
    if (waits_for_outcomes(options) != d_order.waits_for_outcomes())
        refuse("target_loss and harq can't change to or from 0, unless use_outcomes "
               "stays on");
}

template <typename Value, typename Read>
void allocator_block::take(std::vector<lockstep::timeline<Value>>& lines,
                           const pmt::pmt_t& message,
                           Read read)
{
    const auto last = static_cast<double>(lines.size() - 1);
    auto& line =
        lines[d_has_users ? dictionary(message).whole_or(0, "user", 0, last) : 0];
    if (const auto mark = messages::read_mark(message))
        line.mark(*mark);
    else if (!line.add(messages::read_due(message).value_or(0), read(message)))
        d_overflows.add(
            *d_logger,
            "dropped feedback, because a port or a user has no progress marks");
    catch_up();
}

/// A burst of reports is answered one by one, since it shrinks. A queue that keeps
/// growing means that the method is too slow.
bool allocator_block::is_falling_behind(size_t waiting)
{
    constexpr int growths_to_be_sure = 2;
    const auto now = std::chrono::steady_clock::now();
    if (waiting == 0)
        d_growths = 0;
    else if (d_growths == growths_to_be_sure)
        return true;
    else if (now - d_counted_at < std::chrono::milliseconds(100))
        return false;
    else
        d_growths = waiting > d_waiting ? d_growths + 1 : 0;
    d_counted_at = now;
    d_waiting = waiting ? waiting : SIZE_MAX; // The first count is no growth.
    return false;
}

void allocator_block::on_csi(const pmt::pmt_t& message)
{
    auto newest = message;
    size_t waiting = nmsgs(ports::csi);
    // The scheduler serves no other port until this one is empty.
    for (size_t count = waiting ? nmsgs(ports::outcome) : 0; count > 0; count--)
        d_take_outcome(delete_head_nowait(ports::outcome));
    if (!is_in_lockstep() && is_falling_behind(waiting)) {
        d_delays.add_change(
            *d_logger,
            "the method is too slow for the reports, so only the newest is answered");
        for (d_only_learns = true; waiting > 0; waiting--)
            d_take_csi(std::exchange(newest, delete_head_nowait(ports::csi)));
        d_only_learns = false;
    }
    d_take_csi(newest);
}

void allocator_block::try_to_answer(int64_t due)
{
    try {
        answer(due);
    } catch (const std::exception& error) {
        // One line for each fault is enough, without Python's traceback.
        const std::string cause(error.what(), std::strcspn(error.what(), "\n"));
        const std::lock_guard lock(d_mutex);
        if (!is_stopping() && std::exchange(d_last_error, cause) != cause)
            d_failures.add(*d_logger, "the method failed: " + cause);
    }
}

void allocator_block::catch_up()
{
    d_order.take(
        [this](const link::outcome& result) {
            if (const size_t user = d_has_users ? result.user : 0; !result.harq.empty()) {
                d_harq_feedback.resize(std::max(d_harq_feedback.size(), user + 1));
                d_harq_feedback[user] = result.harq;
            }
            learn(result);
        },
        [this](auto reports, int64_t due) {
            for (auto& csi : reports) {
                const int64_t delay = std::max<int64_t>(due - csi.time, 0);
                learn(std::move(csi), delay);
            }
            if (!d_only_learns && !is_stopping())
                try_to_answer(due);
        });
    if (const int64_t progress = d_order.progress(); progress != d_marked) {
        d_marked = progress;
        message_port_pub(ports::allocation, messages::make_mark(progress));
    }
}

void allocator_block::publish(const coded_loading::coded_allocation& result, int64_t due)
{
    d_shortfalls.add_change(*d_logger, result.shortfall);
    auto message =
        messages::with_harq_feedback(messages::to_pmt(result.plan), d_harq_feedback);
    message = pmt::dict_add(message, pmt::intern("due"), pmt::from_long(due));
    message = pmt::dict_add(
        message, pmt::intern("lifetime_frames"), pmt::from_long(lifetime_frames));
    message_port_pub(ports::allocation, message);
}

} // namespace gr::aofdm
