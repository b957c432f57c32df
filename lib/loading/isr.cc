// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/waterfill.h"

namespace gr::aofdm::loading {

solution isr(const problem& channel, double power, int bits)
{
    return fill_bins(error_rate_bins(channel, bits), channel.size(), power);
}

} // namespace gr::aofdm::loading
