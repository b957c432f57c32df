// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/greedy.h"
#include "support/numbers.h"

namespace gr::aofdm::loading {
namespace {

/// bits = slope * snr_db + offset.
struct line {
    double slope, offset;
};

/// Czylwik's, for a symbol error rate of 1e-5.
constexpr line published = { 0.31, -2.077 };

/// Least squares on the levels in dB.
line fitted(const problem& channel)
{
    const int sizes = channel.bits_at(unlimited);
    const double mean_bits = (sizes + 1) / 2.0;
    double mean_db = 0, covariance = 0, variance = 0;
    for (int b = 1; b <= sizes; b++) {
        mean_db += to_db(channel.levels[b]) / sizes;
        covariance += (b - mean_bits) * to_db(channel.levels[b]);
        variance += (b - mean_bits) * (b - mean_bits);
    }
    const double slope =
        covariance > 0.1 * variance ? variance / covariance : published.slope;
    return { slope, mean_bits - slope * mean_db };
}

solution load_by_line(const problem& channel, demand wanted, line law)
{
    const auto most = channel.most_bits();
    std::vector<double> ideal(most.size());
    for (size_t k = 0; k < most.size(); k++)
        ideal[k] = law.slope * to_db(channel.cnr[k]) + law.offset;
    auto bits = round_to_total(ideal, most, wanted.bits);

    // What bit b adds to the SNR that the line asks for.
    std::vector<double> steps(channel.levels.size());
    for (int b = 1; b < static_cast<int>(steps.size()); b++)
        steps[b] = from_db((b - law.offset) / law.slope) -
                   (b > 1 ? from_db((b - 1 - law.offset) / law.slope) : 0);

    // Move the dearest bit to the cheapest free place, while that saves power.
    for (int64_t moves = 0;; moves++) {
        size_t from = 0, to = 0;
        double saving = 0, cost = unlimited;
        for (size_t k = 0; k < bits.size(); k++)
            if (bits[k] > 0 && steps[bits[k]] / channel.cnr[k] > saving) {
                saving = steps[bits[k]] / channel.cnr[k];
                from = k;
            }
        for (size_t k = 0; k < bits.size(); k++)
            if (k != from && bits[k] < most[k] &&
                steps[bits[k] + 1] / channel.cnr[k] < cost) {
                cost = steps[bits[k] + 1] / channel.cnr[k];
                to = k;
            }
        if (!(cost < saving))
            return with_power(channel, std::move(bits), moves);
        bits[from]--;
        bits[to]++;
    }
}

} // namespace

solution czylwik(const problem& channel, demand wanted)
{
    return load_by_line(channel, wanted, published);
}

solution czylwik_modified(const problem& channel, demand wanted)
{
    return load_by_line(channel, wanted, fitted(channel));
}

} // namespace gr::aofdm::loading
