// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "lockstep/timeline.h"
#include "mac/harq_feedback.h"
#include "mac/transmit_plan.h"

#include <utility>

namespace gr::aofdm::lockstep {

/// Decides which allocation a transmitter's next frame follows.
class plan_schedule
{
public:
    using feedback = std::vector<std::optional<mac::harq_feedback>>; ///< By user.

    /// `plan` applies from sample `due`, for `lifetime_frames`, or with 0 for ever.
    /// Returns false if too many are waiting.
    bool
    add(mac::transmit_plan plan, int64_t due, int lifetime_frames, feedback harq = {})
    {
        return d_waiting.add(due,
                             { std::move(plan),
                               lifetime_frames ? lifetime_frames : INT64_MAX,
                               std::move(harq) });
    }

    /// Every allocation that is due before `time` has been added.
    void mark(int64_t time) { d_waiting.mark(time); }
    bool is_settled(int64_t time) const { return time < d_waiting.progress(); }

    /// The plan for a frame that starts at sample `time`; nothing before the first, and
    /// after one has lapsed.
    std::optional<mac::transmit_plan> advance(int64_t time)
    {
        while (auto next = d_waiting.take(time))
            d_current = std::move(next);
        return d_current ? std::optional(d_current->plan) : std::nullopt;
    }

    /// What came with that plan. It is given once.
    feedback take_feedback()
    {
        return d_current ? std::exchange(d_current->harq, {}) : feedback();
    }

    /// For a transmitter whose count of samples starts again.
    void restart() { d_waiting = {}; }

    void count_frame()
    {
        if (d_current && --d_current->frames_left == 0)
            d_current.reset();
    }

private:
    struct lease {
        mac::transmit_plan plan;
        int64_t frames_left;
        feedback harq;
    };

    timeline<lease> d_waiting;
    std::optional<lease> d_current;
};

} // namespace gr::aofdm::lockstep
