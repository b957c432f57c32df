// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/qam.h"
#include "support/check.h"

#include <gnuradio/aofdm/phy/allocation.h>

namespace gr::aofdm::phy {

allocation fixed_allocation(size_t carriers, const std::string& mode)
{
    for (int bits = 1; bits <= modulation::max_bits; bits++)
        for (const std::string rate : { "1/2", "2/3", "3/4", "5/6" })
            if (mode == std::to_string(bits) + ":" + rate) {
                allocation flat;
                flat.bits.assign(carriers, bits);
                flat.power.assign(carriers, 1);
                flat.users[0].code = "wifi-1944-" + rate;
                return flat;
            }
    refuse("fixed mode '",
           mode,
           "' is not BITS:RATE, with 1..12 bits and a rate of 1/2, 2/3, 3/4 or 5/6");
}

} // namespace gr::aofdm::phy
