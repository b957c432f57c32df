// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/block_tools.h"
#include "coded_loading/coded_loader.h"
#include "lockstep/feedback_order.h"

#include <gnuradio/aofdm/phy/numerology.h>

#include <mutex>

namespace gr::aofdm {

/// The base of the loader and the scheduler: `csi` and `outcome` in, `allocation` out.
class allocator_block : virtual public gr::block
{
public:
    bool start() override;

protected:
    /// Without `users`, it takes any user's messages for those of its only one.
    allocator_block(phy::numerology numerology,
                    std::optional<int> users,
                    const link::loader_options& options);

    virtual link::report read_report(const pmt::pmt_t& message) const;

    // These run under `d_mutex`, and may throw anything.
    virtual void learn(const link::outcome& result) = 0;
    /// The reports reach the transmitter at its sample `due`.
    virtual void answer(std::vector<link::report> reports, int64_t due) = 0;

    /// Also logs the plan's shortfall, when that changes.
    void publish(const coded_loading::coded_allocation& result, int64_t due);

    /// \throws std::invalid_argument if the options would change what it waits for.
    void require_same_feedback(const link::loader_options& options) const;

    /// What `answer` last threw.
    std::string last_failure() const;

    bool is_in_lockstep() const { return d_order.is_in_lockstep(); }

    const phy::numerology d_numerology;
    std::function<void(const pmt::pmt_t&)> d_take_csi;
    mutable std::recursive_mutex d_mutex; ///< A user's method may call this block.

private:
    template <typename Value, typename Read>
    void take(std::vector<lockstep::timeline<Value>>& lines,
              const pmt::pmt_t& message,
              Read read);
    void catch_up();

    const bool d_has_users;
    lockstep::feedback_order d_order;
    int64_t d_marked = -1;
    stale_ends d_ends;
    rate_limited_log d_overflows, d_failures, d_shortfalls;
    std::string d_shortfall, d_last_error;
};

} // namespace gr::aofdm
