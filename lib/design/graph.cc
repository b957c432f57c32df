// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/graph.h"

#include "support/check.h"

#include <algorithm>
#include <climits>
#include <cmath>

namespace gr::aofdm::design {
namespace {

double pairs(double count) { return count * (count - 1) / 2; }

double pairs_of_ones(const std::vector<int>& degrees)
{
    double sum = 0;
    for (const int degree : degrees)
        sum += pairs(degree);
    return sum;
}

} // namespace

graph::graph(const fec::sparse_matrix& matrix)
    : d_checks_of(matrix.transposed().rows), d_bits_of(matrix.rows)
{
}

void graph::connect(int bit, int check)
{
    d_checks_of[bit].push_back(check);
    d_bits_of[check].push_back(bit);
}

void graph::disconnect(int bit, int check)
{
    auto &checks = d_checks_of[bit], &bits = d_bits_of[check];
    checks.erase(std::find(checks.begin(), checks.end(), check));
    bits.erase(std::find(bits.begin(), bits.end(), bit));
}

bool graph::is_safe(int bit, int check) const
{
    const auto& own = d_checks_of[bit];
    for (const int other : d_bits_of[check])
        for (const int shared : d_checks_of[other])
            if (std::find(own.begin(), own.end(), shared) != own.end())
                return false;
    return true;
}

int graph::best_check(
    int bit, int among, size_t full, size_t horizon, random_source& random) const
{
    // A check at distance d would close a cycle of 2 d + 2 edges.
    std::vector<uint16_t> distance(checks(), UINT16_MAX);
    std::vector<int> met = d_checks_of[bit];
    for (const int check : met)
        distance[check] = 0;
    std::vector<bool> seen(bits());
    for (size_t i = 0; i < met.size() && met.size() < distance.size(); i++) {
        const int here = distance[met[i]];
        if (here > 0 && here > distance[met[i - 1]] && met.size() >= horizon)
            break;
        for (const int other : d_bits_of[met[i]]) {
            if (seen[other])
                continue;
            seen[other] = true;
            for (const int check : d_checks_of[other])
                if (distance[check] == UINT16_MAX) {
                    distance[check] = here + 1;
                    met.push_back(check);
                }
        }
    }

    met.clear();
    int64_t best = 0;
    for (int check = 0; check < among; check++) {
        const size_t degree = d_bits_of[check].size();
        const int64_t merit =
            (int64_t{ distance[check] } << 32) - static_cast<int64_t>(degree);
        if (merit < best || distance[check] < 2 || degree >= full)
            continue;
        if (merit > best)
            met.clear();
        best = merit;
        met.push_back(check);
    }
    return met.empty() ? -1 : met[draw(random, met.size())];
}

fec::sparse_matrix graph::matrix() const
{
    return fec::sparse_matrix{ checks(), d_checks_of }.transposed();
}

int girth(const fec::ldpc_code& code)
{
    const graph tanner(code.matrix());
    const int n = tanner.bits(); // The checks are numbered after the bits.
    struct visit {
        int node, parent;
    };
    std::vector<int> depth(n + tanner.checks(), -1);
    int shortest = INT_MAX;
    for (int root = 0; root < n; root += code.graph().z) { // A block's bits are alike.
        std::vector<visit> queue{ { root, -1 } };
        depth[root] = 0;
        for (size_t i = 0; i < queue.size() && 2 * depth[queue[i].node] + 2 < shortest;
             i++) {
            const auto [node, parent] = queue[i];
            for (int next :
                 node < n ? tanner.checks_of(node) : tanner.bits_of(node - n)) {
                next += node < n ? n : 0;
                if (depth[next] < 0) {
                    depth[next] = depth[node] + 1;
                    queue.push_back({ next, node });
                } else if (next != parent) {
                    shortest = std::min(shortest, depth[node] + depth[next] + 1);
                }
            }
        }
        for (const auto& visited : queue)
            depth[visited.node] = -1;
    }
    return shortest == INT_MAX ? 0 : shortest;
}

int message_bits(int n, double rate)
{
    in_range("n", n, 64, max_length);
    // Placing columns of degree 3 without 4-cycles sticks before they use half of the
    // pairs of rows.
    const double least_checks = std::ceil(std::sqrt(12.0 * n));
    const double highest = std::min(std::floor(100 * (1 - least_checks / n)) / 100, 0.95);
    if (!(rate >= 0.05 && rate <= highest))
        refuse("rate is ",
               rate,
               ", but ",
               n,
               " bits without 4-cycles allow 0.05..",
               highest);
    return static_cast<int>(std::lround(n * rate));
}

void refuse_crowded(const std::vector<int>& degrees, int checks)
{
    const double needed = pairs_of_ones(degrees);
    const double largest = *std::max_element(degrees.begin(), degrees.end());
    // Greedy placement uses about a third of the pairs of rows before it sticks.
    const double enough =
        std::max({ std::sqrt(6 * needed), largest * largest, 1.2 * checks });
    refuse("these degrees can't be placed on ",
           checks,
           " checks without 4-cycles; they take about ",
           std::ceil(enough),
           ", so lower the degrees or the rate, or lengthen the code");
}

void require_room(const std::vector<int>& degrees, int checks)
{
    in_range("n", degrees.size(), 2, max_length);
    in_range("the number of checks", checks, 1, static_cast<double>(degrees.size()) - 1);
    for (const int degree : degrees)
        in_range("a bit's degree", degree, 1, std::min(checks, max_bit_degree));
    if (pairs_of_ones(degrees) > pairs(checks))
        refuse_crowded(degrees, checks);
}

} // namespace gr::aofdm::design
