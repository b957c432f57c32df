// SPDX-License-Identifier: GPL-3.0-or-later
#include "lockstep/feedback_order.h"

#include <algorithm>

namespace gr::aofdm::lockstep {

bool feedback_order::is_in_lockstep() const
{
    for (size_t user = 0; user < reports.size(); user++)
        if (std::max(reports[user].progress(), outcomes[user].progress()) >= 0)
            return true;
    return false;
}

int64_t feedback_order::progress() const
{
    int64_t least = INT64_MAX;
    for (size_t user = 0; user < reports.size(); user++)
        least = std::min({ least,
                           reports[user].progress(),
                           d_waits_for_outcomes ? outcomes[user].progress() : least });
    return least;
}

void feedback_order::take(
    const std::function<void(const link::outcome&)>& on_outcome,
    const std::function<void(std::vector<link::report>, int64_t due)>& on_reports)
{
    const bool in_lockstep = is_in_lockstep();
    const int64_t settled = in_lockstep ? progress() - 1 : INT64_MAX;
    for (;;) {
        int64_t due = settled;
        for (const auto& line : reports)
            due = std::min(due, line.next_due().value_or(due));
        for (auto& line : outcomes)
            while (const auto result = line.take(due))
                if (d_waits_for_outcomes || !in_lockstep)
                    on_outcome(*result);

        std::vector<link::report> ready;
        for (auto& line : reports)
            if (auto csi = line.take(due))
                ready.push_back(std::move(*csi));
        if (ready.empty())
            return;
        on_reports(std::move(ready), due);
    }
}

} // namespace gr::aofdm::lockstep
