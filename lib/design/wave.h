// SPDX-License-Identifier: GPL-3.0-or-later
// How errors die out on one graph under majority decoding: Mahmood (2008), sections 4.4
// and 4.5.
#pragma once

#include "design/methods.h"

namespace gr::aofdm::design {

/// Sets `sums[l]` to the sum, over all ways to choose l of `values`, of their product.
/// O(size^2), by the triangular recursion of section 4.4.4.
void sums_of_products(const std::vector<double>& values, std::vector<double>& sums);

/// The chance that each message from a bit is wrong, after each iteration. Messages are
/// taken as independent, which is exact until the iterations go round a cycle.
class wave
{
public:
    /// \throws std::invalid_argument if a setting is out of range.
    wave(const fec::sparse_matrix& matrix, const wave_settings& settings);

    const graph& tanner() const { return d_graph; }

    /// The mean over the messages of `bit`. Iteration 0 is the channel.
    double error(int iteration, int bit) const;

    /// By how much the sum of all bits' last errors would fall if `bit` joined two more
    /// checks. Only the neighbourhood that this reaches is computed.
    double gain(int bit, int check, int other_check);
    /// Joins them, and returns that gain.
    double join(int bit, int check, int other_check);

private:
    struct change {
        double* place;
        double before;
    };
    void add_edge(int bit, int check);
    void remove_last_edge(int bit, int check);
    void update(int iteration, int bit);

    graph d_graph;
    wave_settings d_settings;
    std::vector<std::vector<int>> d_bit_edges, d_check_edges;
    std::vector<std::vector<double>> d_errors; ///< By iteration, then edge.
    std::vector<change> d_changes;
    std::vector<double> d_odds, d_others, d_sums;
};

} // namespace gr::aofdm::design
