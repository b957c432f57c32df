// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdma/task.h"

namespace gr::aofdm::ofdma {

/// In place of a carrier.
inline constexpr int none = -1;

/// How a user fares on some carriers.
struct user_cost {
    double cost = 0;
    double missing = 0; ///< About how many bits of its demand don't fit its limits.
    double spare = 0; ///< Under its own budget: what is left, as a part of the next bit.
};

/// One user's carriers, and what it would mean to gain one and to lose one.
///
/// It loads them along their hulls. Tables then hold the least power for each total near
/// that load, on all carriers but one. Any power that it gives can be reached.
class user_power_table
{
public:
    /// On a shared budget, power costs `power_price` and has no limit.
    user_power_table(const task& job,
                     int user,
                     const user_limits& wants,
                     double power_price = 0);

    void assign(std::vector<int> carriers);
    const std::vector<int>& carriers() const { return d_carriers; }

    /// `gained` is a carrier and `lost` an index into `carriers()`; each may be `none`.
    user_cost with(int gained, int lost);

    /// Infinite if `bits` is out of reach, or far from what the user's limits allow.
    double power_for(int bits) const;

private:
    /// power[i] is the least for first + i bits.
    struct curve {
        const double* power;
        int first;
    };
    struct gained_carrier;

    std::vector<int> first_load() const;
    void extend(const double* from, size_t index, double* to) const;
    curve without(int lost);
    double least(const curve& rest, const gained_carrier& extra, int bits) const;
    int most_bits(const curve& rest, const gained_carrier& extra) const;
    double priced(const curve& rest, const gained_carrier& extra) const;

    const task* d_job;
    int d_user;
    user_limits d_wants;
    double d_power_price;
    int d_reach, d_width; ///< A table covers d_reach bits on each side.
    std::vector<int> d_carriers, d_bits;
    int d_total = 0;
    /// A table for each index: of the carriers before it, from it on, and all but it.
    std::vector<double> d_before, d_after, d_others;
    std::vector<bool> d_has_others;
};

} // namespace gr::aofdm::ofdma
