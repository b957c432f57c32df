// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/deadline.h"

#include "coded_loading/decibels.h"
#include "support/check.h"
#include "support/numbers.h"

#include <algorithm>
#include <tuple>

namespace gr::aofdm::link {

double deadline_seconds(double doppler_hz)
{
    return std::sqrt(9 / (8 * two_pi)) / doppler_hz / 8;
}

size_t pick_choice(const std::vector<loader_choice>& profile,
                   const std::vector<int>& widths,
                   double deadline)
{
    const auto rank = [&](size_t i) {
        const loader_choice& c = profile[i];
        if (c.seconds > deadline)
            return std::tuple(2, c.seconds, c.loss);
        return c.loss > optimal_loss
                   ? std::tuple(1, c.loss, c.seconds)
                   : std::tuple(0, static_cast<double>(widths[i]), c.seconds);
    };
    size_t best = 0;
    for (size_t i = 1; i < profile.size(); i++)
        if (rank(i) < rank(best))
            best = i;
    return best;
}

std::vector<int> widths_of(const std::vector<loader_choice>& profile)
{
    const auto names = coded_loading::instruction_sets();
    std::vector<int> widths;
    for (const auto& choice : profile) {
        in_range("a choice's seconds", choice.seconds, 0, 1000);
        in_range("a choice's loss", choice.loss, 0, 1);
        coded_loading::decibels_on(choice.tuning.instruction_set);
        widths.push_back(static_cast<int>(
            std::find(names.begin(), names.end(), choice.tuning.instruction_set) -
            names.begin()));
    }
    return widths;
}

} // namespace gr::aofdm::link
