// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "loading/problem.h"

namespace gr::aofdm::loading {

/// A carrier as a vessel: with the water at some level it holds width * (level - floor).
struct vessel {
    size_t carrier;
    double floor, width;
    double capacity; ///< Its mask.
};

/// Water that rises over vessels, which come in the order of their floors. It knows
/// nothing of capacities: the methods differ in how they deal with those.
class rising_water
{
public:
    explicit rising_water(std::vector<vessel> vessels) : d_vessels(std::move(vessels)) {}

    void pour(double amount);

    /// Empties the vessels, so that the next `pour` starts from the bottom.
    void drain();

    /// Writes what each vessel holds into `power`, and returns the one that is furthest
    /// over its capacity, if any is.
    std::optional<size_t> measure(std::vector<double>& power) const;

    /// Takes out the vessels that are over their capacity, or only that of `carrier`, and
    /// cuts their `power` down to it. Returns what they keep, and what they lose.
    std::pair<double, double> clip(std::vector<double>& power,
                                   std::optional<size_t> carrier = {});

private:
    std::vector<vessel> d_vessels;
    size_t d_wet = 0;
    /// The level is their sum. Apart, they keep a little water on a high floor exact.
    double d_floor = 0, d_depth = 0;
};

/// The vessels whose filling minimises Mahmood's bound on the bit error rate.
std::vector<vessel> error_rate_vessels(const problem& channel, int bits);

/// Shares `amount` among vessels, up to their capacities, as `isr` does.
solution fill_vessels(std::vector<vessel> vessels, size_t carriers, double amount);

} // namespace gr::aofdm::loading
