// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/outer_loop.h"
#include "lockstep/timeline.h"

#include <gnuradio/aofdm/link/report.h>

#include <functional>

namespace gr::aofdm::lockstep {

/// Puts the feedback of some users in order. In a simulated loop that is the order of its
/// times, as far as all ports have come. Elsewhere each message is ready at once.
class feedback_order
{
public:
    feedback_order(size_t users, bool waits_for_outcomes)
        : reports(users), outcomes(users), d_waits_for_outcomes(waits_for_outcomes)
    {
    }

    /// One for each user.
    std::vector<timeline<link::report>> reports;
    std::vector<timeline<link::outcome>> outcomes;

    bool waits_for_outcomes() const { return d_waits_for_outcomes; }
    bool is_in_lockstep() const;

    /// Nothing that is due before this time is still to come; -1 outside lockstep.
    int64_t progress() const;

    /// Hands out all that is ready. Reports that are due together come together.
    void
    take(const std::function<void(const link::outcome&)>& on_outcome,
         const std::function<void(std::vector<link::report>, int64_t due)>& on_reports);

private:
    bool d_waits_for_outcomes;
};

} // namespace gr::aofdm::lockstep
