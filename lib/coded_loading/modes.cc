// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/modes.h"

#include "coded_loading/mode_thresholds.h"
#include "modulation/qam.h"
#include "support/check.h"

#include <algorithm>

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

void mode_hull::add(const mode& next)
{
    if (next.parts <= modes.back().parts)
        return;
    const auto price = [&] {
        return (next.snr - modes.back().snr) / (next.parts - modes.back().parts);
    };
    while (!prices.empty() && price() < prices.back()) {
        modes.pop_back();
        prices.pop_back();
    }
    prices.push_back(price());
    modes.push_back(next);
}

} // namespace gr::aofdm::coded_loading
