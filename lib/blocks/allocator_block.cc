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
    return options.use_outcomes || options.target_loss > 0;
}

} // namespace

allocator_block::allocator_block(phy::numerology numerology,
                                 std::optional<int> users,
                                 const link::loader_options& options)
    : d_numerology(std::move(numerology)),
      d_has_users(users.has_value()),
      d_order(in_range("users", users.value_or(1), 1, phy::max_users),
              waits_for_outcomes(options))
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
    set_msg_handler(ports::csi, d_take_csi);
    set_msg_handler(ports::outcome,
                    guarded(d_logger, ports::outcome, [this](const auto& m) {
                        take(d_order.outcomes, m, messages::read_outcome);
                    }));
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

std::string allocator_block::last_failure() const
{
    const std::lock_guard lock(d_mutex);
    return d_last_error;
}

void allocator_block::require_same_feedback(const link::loader_options& options) const
{
    if (waits_for_outcomes(options) != d_order.waits_for_outcomes())
        refuse("target_loss can't change to or from 0, unless use_outcomes stays on");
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

void allocator_block::catch_up()
{
    const std::lock_guard lock(d_mutex);
    d_order.take([this](const auto& result) { learn(result); },
                 [this](auto reports, int64_t due) {
                     try {
                         answer(std::move(reports), due);
                     } catch (const std::exception& error) {
                         // One line for each fault is enough, without Python's traceback.
                         const std::string cause(error.what(),
                                                 std::strcspn(error.what(), "\n"));
                         if (std::exchange(d_last_error, cause) != cause)
                             d_failures.add(*d_logger, "the method failed: " + cause);
                     }
                 });
    if (const int64_t progress = d_order.progress(); progress != d_marked) {
        d_marked = progress;
        message_port_pub(ports::allocation, messages::make_mark(progress));
    }
}

void allocator_block::publish(const coded_loading::coded_allocation& result, int64_t due)
{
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

} // namespace gr::aofdm
