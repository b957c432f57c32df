// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/block_tools.h"
#include "coded_loading/coded_loader.h"
#include "lockstep/feedback_order.h"
#include "support/bits.h"

#include <gnuradio/aofdm/phy/numerology.h>

#include <chrono>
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

    // These run in the block's thread with no lock held, and may throw anything.
    virtual void learn(const link::outcome& result) = 0;
    virtual void learn(link::report csi, int64_t delay) = 0;
    /// What it has learnt reaches the transmitter at its sample `due`.
    virtual void answer(int64_t due) = 0;

    /// Also logs the plan's shortfall, when that changes.
    void publish(const coded_loading::coded_allocation& result, int64_t due);

    /// \throws std::invalid_argument if the options would change what it waits for.
    void require_same_feedback(const link::loader_options& options) const;

    bool is_in_lockstep() const { return d_order.is_in_lockstep(); }

    const phy::numerology d_numerology;
    std::function<void(const pmt::pmt_t&)> d_take_csi;

    mutable std::mutex d_mutex; ///< For what other threads set and read.
    std::string d_last_error;   ///< What `answer` last threw.

private:
    template <typename Value, typename Read>
    void take(std::vector<lockstep::timeline<Value>>& lines,
              const pmt::pmt_t& message,
              Read read);
    void on_csi(const pmt::pmt_t& message);
    bool is_falling_behind(size_t waiting);
    void catch_up();
    void try_to_answer(int64_t due);

    const bool d_has_users;
    std::function<void(const pmt::pmt_t&)> d_take_outcome;
    lockstep::feedback_order d_order;
    std::vector<bytes> d_harq_feedback; ///< Each user's last.
    int64_t d_marked = -1;

    /// When the reports that wait were last counted, and how often in a row they had
    /// grown.
    std::chrono::steady_clock::time_point d_counted_at;
    size_t d_waiting = SIZE_MAX;
    int d_growths = 0;
    bool d_only_learns = false;

    stale_ends d_ends;
    rate_limited_log d_overflows, d_failures, d_shortfalls, d_delays;
};

/// Joins a `Controller` of lib/link to the public `Interface` of its block. Only the
/// block's thread touches the controller, so a user's method may call the block, or never
/// return.
template <typename Interface, typename Controller>
class controlled_allocator : public Interface, public allocator_block
{
public:
    using options_type = decltype(std::declval<Interface>().options());
    using status_type = decltype(std::declval<Interface>().status());

    options_type options() const override { return locked(d_options); }
    status_type status() const override { return locked(d_status); }
    std::string last_error() const override { return locked(d_last_error); }

protected:
    controlled_allocator(const phy::numerology& numerology,
                         std::optional<int> users,
                         const link::loader_options& loading,
                         const options_type& options)
        : allocator_block(numerology, users, loading),
          d_controller(numerology, options),
          d_options(options),
          d_status(d_controller.status())
    {
    }

    /// From any thread. \throws std::invalid_argument if a controller can't take them.
    void hand_over(const options_type& options)
    {
        const Controller trial(d_numerology, options);
        const std::lock_guard lock(d_mutex);
        d_options = options;
        d_has_new_options = true;
    }

    /// With the latest options.
    Controller& controller()
    {
        if (d_has_new_options.exchange(false))
            d_controller.set_options(options());
        return d_controller;
    }

    /// The controller's result, once `status` tells of it.
    auto allocate()
    {
        auto result = controller().allocate();
        const std::lock_guard lock(d_mutex);
        d_status = d_controller.status();
        return result;
    }

    void learn(const link::outcome& result) override { controller().learn(result); }
    void learn(link::report csi, int64_t delay) override
    {
        controller().learn(std::move(csi), delay);
    }

private:
    template <typename T>
    T locked(const T& member) const
    {
        const std::lock_guard lock(d_mutex);
        return member;
    }

    Controller d_controller;
    options_type d_options;
    status_type d_status;
    std::atomic<bool> d_has_new_options = false;
};

} // namespace gr::aofdm
