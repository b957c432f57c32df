// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/wave.h"

#include "fec/votes.h"
#include "support/check.h"

namespace gr::aofdm::design {

void sums_of_products(const std::vector<double>& values, std::vector<double>& sums)
{
    sums.assign(values.size() + 1, 0);
    sums[0] = 1;
    for (size_t used = 0; used < values.size(); used++)
        for (size_t order = used + 1; order > 0; order--)
            sums[order] += values[used] * sums[order - 1];
}

wave::wave(const fec::sparse_matrix& matrix, const wave_settings& settings)
    : d_graph(matrix.columns, static_cast<int>(matrix.rows.size())),
      d_settings(settings),
      d_bit_edges(matrix.columns),
      d_check_edges(matrix.rows.size())
{
    constexpr double most_messages = 1 << 24;
    in_range("crossover", settings.crossover, 0, 0.5);
    in_range("order", settings.order, 0, 255);
    const double most =
        std::floor(most_messages / static_cast<double>(matrix.ones() + 1));
    d_errors.resize(in_range("iterations", settings.iterations, 1, std::min(most, 1e3)) +
                    1);
    for (int check = 0; check < d_graph.checks(); check++) {
        in_range("a check's degree", matrix.rows[check].size(), 0, 255);
        for (const int bit : matrix.rows[check])
            add_edge(bit, check);
    }
    for (const auto& edges : d_bit_edges)
        in_range("a bit's degree", edges.size(), 0, max_bit_degree);
    for (int iteration = 1; iteration <= settings.iterations; iteration++)
        for (int bit = 0; bit < d_graph.bits(); bit++)
            update(iteration, bit);
}

void wave::add_edge(int bit, int check)
{
    d_graph.connect(bit, check);
    d_bit_edges[bit].push_back(static_cast<int>(d_errors[0].size()));
    d_check_edges[check].push_back(d_bit_edges[bit].back());
    for (auto& errors : d_errors)
        errors.push_back(d_settings.crossover);
}

void wave::remove_last_edge(int bit, int check)
{
    d_graph.disconnect(bit, check);
    d_bit_edges[bit].pop_back();
    d_check_edges[check].pop_back();
    for (auto& errors : d_errors)
        errors.pop_back();
}

double wave::error(int iteration, int bit) const
{
    const auto& edges = d_bit_edges[bit];
    double sum = 0;
    for (const int edge : edges)
        sum += d_errors[iteration][edge];
    return edges.empty() ? d_settings.crossover : sum / static_cast<double>(edges.size());
}

/// The chance that just l checks are wrong is in proportion to the l-th sum of products
/// of their odds.
void wave::update(int iteration, int bit)
{
    const auto& edges = d_bit_edges[bit];
    const auto degree = static_cast<int>(edges.size());
    d_odds.clear();
    for (int i = 0; i < degree; i++) {
        double wrong = 0;
        for (const int edge : d_check_edges[d_graph.checks_of(bit)[i]])
            if (edge != edges[i])
                wrong += d_errors[iteration - 1][edge] * (1 - 2 * wrong);
        d_odds.push_back(wrong / (1 - wrong));
    }
    const int votes = fec::majority_votes(degree, d_settings.order);
    const double crossover = d_settings.crossover;
    for (int i = 0; i < degree; i++) {
        d_others = d_odds;
        d_others[i] = d_others.back();
        d_others.pop_back();
        sums_of_products(d_others, d_sums);
        double all = 0, failing = 0;
        for (int wrong = 0; wrong < degree; wrong++) {
            all += d_sums[wrong];
            failing += d_sums[wrong] * ((degree - 1 - wrong < votes ? crossover : 0) +
                                        (wrong >= votes ? 1 - crossover : 0));
        }
        d_errors[iteration][edges[i]] = failing / all;
    }
}

double wave::join(int bit, int check, int other_check)
{
    double fall = error(d_settings.iterations, bit);
    add_edge(bit, check);
    add_edge(bit, other_check);
    fall -= error(d_settings.iterations, bit);

    std::vector<int> reached;
    std::vector<bool> has_bit(d_graph.bits()), has_check(d_graph.checks());
    const auto reach = [&](int through) {
        if (has_check[through])
            return;
        has_check[through] = true;
        for (const int neighbour : d_graph.bits_of(through))
            if (!has_bit[neighbour]) {
                has_bit[neighbour] = true;
                reached.push_back(neighbour);
            }
    };
    reach(check);
    reach(other_check);
    d_changes.clear();
    for (int iteration = 1, widened = 0; iteration <= d_settings.iterations;
         iteration++) {
        const bool is_last = iteration == d_settings.iterations;
        for (const int each : reached) {
            for (const int edge : d_bit_edges[each])
                d_changes.push_back(
                    { &d_errors[iteration][edge], d_errors[iteration][edge] });
            fall += is_last ? error(iteration, each) : 0;
            update(iteration, each);
            fall -= is_last ? error(iteration, each) : 0;
        }
        for (const auto end = static_cast<int>(reached.size());
             !is_last && widened < end;)
            for (const int through : d_graph.checks_of(reached[widened++]))
                reach(through);
    }
    return fall;
}

double wave::gain(int bit, int check, int other_check)
{
    const double fall = join(bit, check, other_check);
    for (const auto& [place, before] : d_changes)
        *place = before;
    remove_last_edge(bit, other_check);
    remove_last_edge(bit, check);
    return fall;
}

} // namespace gr::aofdm::design
