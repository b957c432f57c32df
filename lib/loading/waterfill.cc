// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/waterfill.h"
#include "loading/waterfiller.h"

namespace gr::aofdm::loading {

std::vector<double>
waterfill(const std::vector<double>& cnr, double power, const std::vector<double>& mask)
{
    validate_channel(cnr, mask);
    validate_budget(power);
    std::vector<waterfill_bin> bins;
    for (const size_t k : by_strength(cnr))
        bins.push_back({ k, 1 / cnr[k], 1, mask_at(mask, k) });
    return fill_bins(std::move(bins), cnr.size(), power).power;
}

} // namespace gr::aofdm::loading
