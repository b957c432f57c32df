// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/csi_prediction.h"
#include "support/numbers.h"

#include <boost/math/special_functions/erf.hpp>

#include <cmath>

namespace gr::aofdm::coded_loading {

std::vector<backoff> backoffs_for(double target_loss, int transmissions)
{
    if (target_loss > 0) {
        const double deviations = std::sqrt(2.0) * boost::math::erfc_inv(2 * target_loss);
        return { { deviations, target_loss, deviations, target_loss } };
    }
    // Increments send this much more than is lacking, and the more, the fewer there may
    // be. Each costs a fraction of the word besides. Both are tuned on `aofdm bench
    // moving`.
    const double waste = 0.25 + 2.0 / ((transmissions - 1) * (transmissions - 1) + 1e-9);
    const double increment_cost = 0.03;

    std::vector<backoff> all;
    for (const double z :
         { -1.2, -0.9, -0.6, -0.3, 0.0, 0.3, 0.6, 0.9, 1.2, 1.5, 1.8, 2.1, 2.5, 3.0 }) {
        const double loss = std::erfc(z / std::sqrt(2.0)) / 2;
        // Under HARQ a word that fails isn't lost. The loss is the information beyond
        // what it needed, whose mean is the shortfall's plus z.
        const double shortfall = std::exp(-z * z / 2) / std::sqrt(two_pi) - z * loss;
        if (transmissions > 1)
            all.push_back(
                { z, loss, z + (1 + waste) * shortfall, increment_cost * loss });
        else if (z >= 0)
            all.push_back({ z, loss, z, loss });
    }
    return all;
}

} // namespace gr::aofdm::coded_loading
