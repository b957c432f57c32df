// SPDX-License-Identifier: GPL-3.0-or-later
// The steps of greedy loading, which the methods share.
#pragma once

#include "loading/problem.h"

namespace gr::aofdm::loading {

/// An allocation that grows or shrinks one allowed constellation at a time.
class greedy_state
{
public:
    /// Starts from `bits`, or from nothing if that is empty.
    explicit greedy_state(const problem& channel, std::vector<int> bits = {});

    /// The next allowed size of carrier k; its present one if there is none.
    int above(size_t k) const;
    int below(size_t k) const;

    /// The power for each bit between carrier k's size and `bits`.
    double price(size_t k, int bits) const;

    /// Moves carrier k up one size, if `wanted` allows that.
    bool try_raise(size_t k, demand wanted);

    /// Adds the cheapest step while `wanted` allows it, or removes the dearest until it
    /// does. Each scans all carriers for each step. A step that would jump over the
    /// wanted bits is passed by.
    void fill(demand wanted);
    void drain(demand wanted);

    int bits(size_t k) const { return d_bits[k]; }
    solution result() const { return with_power(d_channel, d_bits, d_steps); }

private:
    const problem& d_channel;
    std::vector<int> d_most, d_bits;
    double d_total_bits = 0, d_total_power = 0;
    int64_t d_steps = 0;
};

/// Rounds `ideal` bits to 0..`most`. Then adds or removes one bit at a time, where the
/// rounding has gone furthest the other way, until there are `total`.
std::vector<int> round_to_total(const std::vector<double>& ideal,
                                const std::vector<int>& most,
                                double total);

/// Where each bit costs twice the last, loading goes in rounds. A round gives one bit to
/// every carrier that is in it, and the carriers of the next octave down then join.
struct whole_rounds {
    /// Octaves are counted down from `reference`.
    whole_rounds(const problem& channel, double reference, double total_bits);

    std::vector<int> bits; ///< After the last round that fits whole.
    size_t missing = 0;    ///< The bits that remain for the next one.
    int64_t rounds = 0;

    /// The carriers of that round. Each has its cost, which is in [1, 2).
    std::vector<std::pair<double, size_t>> next;

    /// Gives a bit to the first `missing` carriers of `next`.
    solution finish(const problem& channel);
};

} // namespace gr::aofdm::loading
