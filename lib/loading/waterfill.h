// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "loading/problem.h"

namespace gr::aofdm::loading {

/// The power on each carrier that gives the most Shannon capacity.
/// It adds up to `power`, unless every live carrier reaches its `mask` first.
std::vector<double>
waterfill(const std::vector<double>& cnr, double power, const std::vector<double>& mask);

/// A carrier as a bin: with the water at some level it holds width * (level - floor).
struct waterfill_bin {
    size_t carrier;
    double floor, width;
    double capacity; ///< Its mask.
};

/// Water that rises over bins, which come in the order of their floors. It knows
/// nothing of capacities: the methods differ in how they deal with those.
class waterfiller
{
public:
    explicit waterfiller(std::vector<waterfill_bin> bins) : d_bins(std::move(bins)) {}

    void add_power(double amount);

    /// Empties the bins, so that the next `add_power` starts from the bottom.
    void reset();

    /// Writes what each bin holds into `power`, and returns the one that is furthest
    /// over its capacity, if any is.
    std::optional<size_t> measure(std::vector<double>& power) const;

    /// Takes out the bins that are over their capacity, or only that of `carrier`, and
    /// cuts their `power` down to it. Returns what they keep, and what they lose.
    std::pair<double, double> clip(std::vector<double>& power,
                                   std::optional<size_t> carrier = {});

private:
    std::vector<waterfill_bin> d_bins;
    size_t d_active = 0;
    /// The level is their sum. Apart, they keep a little water on a high floor exact.
    double d_floor = 0, d_depth = 0;
};

/// The bins whose filling minimises Mahmood's bound on the bit error rate.
std::vector<waterfill_bin> error_rate_bins(const problem& channel, int bits);

/// Shares `amount` among bins, up to their capacities, as `isr` does.
solution fill_bins(std::vector<waterfill_bin> bins, size_t carriers, double amount);

} // namespace gr::aofdm::loading
