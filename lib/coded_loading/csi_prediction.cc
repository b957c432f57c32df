// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/csi_prediction.h"

#include <boost/math/special_functions/erf.hpp>

#include <cmath>

namespace gr::aofdm::coded_loading {

std::vector<backoff> backoffs_for(double target_loss)
{
    if (target_loss > 0)
        return { { std::sqrt(2.0) * boost::math::erfc_inv(2 * target_loss),
                   target_loss } };
    std::vector<backoff> all;
    for (const double deviations : { 0.0, 0.3, 0.6, 0.9, 1.2, 1.5, 1.8, 2.1, 2.5, 3.0 })
        all.push_back({ deviations, std::erfc(deviations / std::sqrt(2.0)) / 2 });
    return all;
}

} // namespace gr::aofdm::coded_loading
