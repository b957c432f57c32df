// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/modes.h"

#include "coded_loading/thresholds.h"
#include "loading/problem.h"
#include "modulation/qam.h"
#include "support/check.h"

#include <algorithm>
#include <numeric>

namespace gr::aofdm::coded_loading {

std::vector<mode> modes_of(int constraint_length, double most_rate)
{
    in_range("most_rate", most_rate, 0.5, modulation::max_bits);
    std::vector<mode> modes;
    for (const convolutional::code* c : convolutional::family(constraint_length))
        for (int bits = 2; bits <= modulation::max_bits; bits += 2) {
            const mode next{
                c, bits, bits * c->parts(), from_db(threshold_db(*c, bits))
            };
            if (next.rate() <= most_rate)
                modes.push_back(next);
        }
    std::stable_sort(modes.begin(), modes.end(), [](const mode& a, const mode& b) {
        return a.snr < b.snr;
    });
    return modes;
}

mode_levels::mode_levels(const std::vector<mode>& modes)
{
    for (const mode& each : modes)
        unit = std::gcd(unit, each.parts);
    for (const mode& next : modes)
        if (next.parts > by_units.back().parts) {
            levels.resize(next.parts / unit, loading::unlimited);
            levels.push_back(next.snr);
            by_units.resize(next.parts / unit);
            by_units.push_back(next);
        }
}

} // namespace gr::aofdm::coded_loading
