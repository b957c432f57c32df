// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/waterfill.h"

namespace gr::aofdm::loading {

solution equal_snr(const problem& channel, double power, int /* bits */)
{
    std::vector<waterfill_bin> bins;
    for (const size_t k : by_strength(channel.cnr))
        bins.push_back({ k, 0, 1 / channel.cnr[k], mask_at(channel.mask, k) });
    return fill_bins(std::move(bins), channel.size(), power);
}

} // namespace gr::aofdm::loading
