// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/impulse_response.h"

#include "support/numbers.h"

namespace gr::aofdm::channels {

complex_vector impulse_response::response(double cycles,
                                          const std::vector<double>& frequencies) const
{
    complex_vector impulse, result;
    taps(cycles, impulse);
    for (const double frequency : frequencies) {
        const auto delay = std::polar(1.0, -two_pi * frequency);
        std::complex<double> sum = 0;
        for (auto tap = impulse.rbegin(); tap != impulse.rend(); ++tap)
            sum = sum * delay + *tap;
        result.push_back(sum);
    }
    return result;
}

double impulse_response::power(double cycles,
                               const std::vector<double>& frequencies) const
{
    double total = 0;
    for (const auto& gain : response(cycles, frequencies))
        total += std::norm(gain);
    return total / static_cast<double>(frequencies.size());
}

} // namespace gr::aofdm::channels
