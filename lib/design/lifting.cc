// SPDX-License-Identifier: GPL-3.0-or-later
// Cycles are counted as walks that never turn back. All z copies of an edge are alike, so
// one pass from one copy counts them for every shift at once.
#include "design/protograph.h"

#include <algorithm>
#include <numeric>

namespace gr::aofdm::design {
namespace {

constexpr int longest_cycle = 8; // In bits.
constexpr int pass_count = 4;
constexpr size_t shortlist = 4;
constexpr float four_cycle = 1e6;

class lifter
{
public:
    lifter(const protograph& base, int z, const std::vector<double>& weights)
        : d_z(z), d_weights(weights.begin(), weights.end())
    {
        for (size_t column = 0; column < base.columns.size(); column++)
            for (uint64_t rows = base.columns[column].rows; rows; rows &= rows - 1)
                edges.push_back({ lowest_bit(rows), static_cast<int>(column), -1 });
        d_walks.resize(edges.size() * d_z);
        d_at_checks.resize(base.rows * d_z);
        d_at_bits.resize(base.columns.size() * d_z);
    }

    struct edge {
        int row, column;
        int shift; ///< -1 until it is placed.
    };
    std::vector<edge> edges;

    /// Gives an edge its best shift, and tells whether that avoids 4-cycles.
    bool place(size_t index, random_source& random)
    {
        int& shift = edges[index].shift;
        shift = -1;
        const std::vector<float> costs = cycle_costs(index);
        std::vector<int> shifts(d_z);
        std::iota(shifts.begin(), shifts.end(), 0);
        shuffle(shifts, random);
        std::stable_sort(shifts.begin(), shifts.end(), [&](int a, int b) {
            return costs[a] < costs[b];
        });

        // Cycles through several copies of this edge show only once it is in place.
        int best = shifts[0];
        float least = HUGE_VALF;
        for (size_t i = 0; i < std::min(shortlist, d_z); i++) {
            shift = shifts[i];
            if (const float cost = cycle_costs(index)[shift]; cost < least) {
                least = cost;
                best = shift;
            }
        }
        shift = best;
        return least < four_cycle;
    }

private:
    /// For each shift, the weight of the cycles that it would close.
    std::vector<float> cycle_costs(size_t index)
    {
        const edge& own = edges[index];
        std::vector<float> costs(d_z);
        std::fill(d_walks.begin(), d_walks.end(), 0);
        for (size_t e = 0; e < edges.size(); e++)
            if (e != index && edges[e].column == own.column && edges[e].shift >= 0)
                d_walks[e * d_z + (d_z - edges[e].shift) % d_z] = 1;
        gather_at_checks();
        for (int bits = 2; bits <= longest_cycle; bits++) {
            pass_through_bits();
            gather_at_checks();
            for (size_t shift = 0; shift < d_z; shift++) {
                const size_t check = (d_z - shift) % d_z;
                // A walk that arrives by the edge itself would have to turn back.
                const float weight =
                    d_at_checks[own.row * d_z + check] - d_walks[index * d_z + check];
                costs[shift] += bits > 2     ? std::min(weight, 100.F)
                                : weight > 0 ? four_cycle
                                             : 0;
            }
        }
        return costs;
    }

    void gather_at_checks()
    {
        std::fill(d_at_checks.begin(), d_at_checks.end(), 0);
        for (size_t e = 0; e < edges.size(); e++) {
            float* sums = &d_at_checks[edges[e].row * d_z];
            const float* walks = &d_walks[e * d_z];
#pragma omp simd
            for (size_t i = 0; i < d_z; i++)
                sums[i] += walks[i];
        }
    }

    /// Calls `work(row in the block, column in the block)` for each one of a circulant.
    template <typename Work>
    void for_ones(size_t shift, Work work) const
    {
#pragma omp simd
        for (size_t i = 0; i < d_z - shift; i++)
            work(i, i + shift);
#pragma omp simd
        for (size_t i = 0; i < shift; i++)
            work(i + d_z - shift, i);
    }

    void pass_through_bits()
    {
        std::fill(d_at_bits.begin(), d_at_bits.end(), 0);
        for (size_t e = 0; e < edges.size(); e++) {
            float *walks = &d_walks[e * d_z], *bits = &d_at_bits[edges[e].column * d_z];
            const float* checks = &d_at_checks[edges[e].row * d_z];
            if (edges[e].shift >= 0)
                for_ones(edges[e].shift, [=](size_t check, size_t bit) {
                    bits[bit] += walks[check] = checks[check] - walks[check];
                });
        }
        for (size_t e = 0; e < edges.size(); e++) {
            float* walks = &d_walks[e * d_z];
            const float* bits = &d_at_bits[edges[e].column * d_z];
            const float weight = d_weights[edges[e].column];
            if (edges[e].shift >= 0)
                for_ones(edges[e].shift, [=](size_t check, size_t bit) {
                    walks[check] = weight * (bits[bit] - walks[check]);
                });
        }
    }

    size_t d_z;
    std::vector<float> d_weights;
    /// The weight of the walks that end on each copy of each edge, check and bit.
    std::vector<float> d_walks, d_at_checks, d_at_bits;
};

} // namespace

std::optional<fec::lifted_graph> lift(const protograph& base,
                                      int z,
                                      const std::vector<double>& weights,
                                      random_source& random,
                                      const progress& report)
{
    lifter work(base, z, weights);
    std::vector<size_t> order(work.edges.size());
    std::iota(order.begin(), order.end(), 0);
    bool is_clean = false;
    for (int pass = 0; pass < pass_count || (!is_clean && pass < 4 * pass_count);
         pass++) {
        shuffle(order, random);
        is_clean = true;
        for (const size_t index : order) {
            report(std::min(static_cast<double>(pass) / pass_count, 1.0));
            is_clean &= work.place(index, random);
        }
    }
    if (!is_clean)
        return {};
    fec::lifted_graph lifted{ z, static_cast<int>(base.columns.size()), {} };
    lifted.layers.resize(base.rows);
    for (const auto& each : work.edges)
        lifted.layers[each.row].push_back({ each.column, each.shift });
    return lifted;
}

} // namespace gr::aofdm::design
