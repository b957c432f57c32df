// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/waterfill.h"

#include "loading/problem.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::loading {

std::vector<double>
waterfill(const std::vector<double>& cnr, double power, const std::vector<double>& mask)
{
    validate_channel(cnr, mask);
    validate_budget(power);

    // A carrier starts to fill when the water reaches 1 / cnr, and stops at its mask.
    std::vector<std::pair<double, int>> heights;
    for (size_t k = 0; k < cnr.size(); k++) {
        const double floor = 1 / cnr[k], ceiling = floor + mask_at(mask, k);
        if (std::isfinite(floor))
            heights.emplace_back(floor, 1);
        if (std::isfinite(ceiling))
            heights.emplace_back(ceiling, -1);
    }
    std::sort(heights.begin(), heights.end());

    double reached = 0, left = power;
    int filling = 0;
    for (const auto& [height, change] : heights) {
        if (filling * (height - reached) > left)
            break;
        left -= filling * (height - reached);
        reached = height;
        filling += change;
    }

    // Adding the last depth separately keeps a small budget from vanishing beside 1 /
    // cnr.
    const double depth = filling > 0 ? left / filling : 0;
    std::vector<double> result(cnr.size());
    for (size_t k = 0; k < cnr.size(); k++)
        if (1 / cnr[k] <= reached)
            result[k] = std::min(reached - 1 / cnr[k] + depth, mask_at(mask, k));
    return result;
}

} // namespace gr::aofdm::loading
