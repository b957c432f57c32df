// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/vessels.h"

namespace gr::aofdm::loading {

solution isr(const problem& channel, double power, int bits)
{
    return fill_vessels(error_rate_vessels(channel, bits), channel.size(), power);
}

} // namespace gr::aofdm::loading
