// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/protograph.h"

#include <array>
#include <map>

namespace gr::aofdm::design {
namespace {

uint64_t row_bit(int row) { return uint64_t{ 1 } << row; }

/// Density evolution with one mean for each edge of the base matrix, by the reciprocal
/// channel approximation.
class protograph_evolution
{
public:
    protograph_evolution(const bit_gains& gains,
                         int z,
                         double rate,
                         const search_goal& goal)
        : d_gains(gains), d_z(z), d_rate(rate), d_goal(goal)
    {
    }

    bool passes(const protograph& base, double ebn0_db)
    {
        const falling_curve& flip = reciprocal();
        set_channel(ebn0_db);
        d_edges.clear();
        for (size_t column = 0; column < base.columns.size(); column++)
            for (uint64_t rows = base.columns[column].rows; rows; rows &= rows - 1)
                d_edges.push_back({ lowest_bit(rows), static_cast<int>(column), 0 });

        d_totals = d_channel;
        for (int iteration = 0; iteration < d_goal.iterations; iteration++) {
            std::array<double, max_base_rows> sums{};
            for (edge& each : d_edges)
                sums[each.row] += each.mean = flip(d_totals[each.column] - each.mean);
            d_totals = d_channel;
            for (edge& each : d_edges)
                d_totals[each.column] += each.mean = flip(sums[each.row] - each.mean);
        }
        double errors = 0;
        for (size_t column = 0; column < base.columns.size(); column++)
            errors +=
                base.columns[column].is_message ? error_chance(d_totals[column]) : 0;
        return errors <=
               d_goal.ber * static_cast<double>(base.columns.size() - base.rows);
    }

private:
    /// For each column, the one mean that has the information of all its bits.
    const std::vector<double>& means_at(int tenths_of_db)
    {
        std::vector<double>& means = d_known[tenths_of_db];
        if (!means.empty())
            return means;
        const double mean = soft_mean(tenths_of_db / 10.0, d_rate);
        for (size_t first = 0; first < d_gains.size(); first += d_z) {
            double entropy = 0;
            for (size_t bit = first; bit < first + d_z; bit++)
                entropy += conditional_entropy()(d_gains[bit] * mean);
            means.push_back(conditional_entropy().inverse(entropy / d_z));
        }
        return means;
    }

    void set_channel(double ebn0_db)
    {
        const auto tenths = static_cast<int>(std::floor(10 * ebn0_db));
        d_channel = means_at(tenths);
        const auto& above = means_at(tenths + 1);
        for (size_t column = 0; column < above.size(); column++)
            d_channel[column] +=
                (10 * ebn0_db - tenths) * (above[column] - d_channel[column]);
    }

    struct edge {
        int row, column;
        double mean;
    };
    const bit_gains& d_gains;
    int d_z;
    double d_rate;
    search_goal d_goal;
    std::map<int, std::vector<double>> d_known;
    std::vector<edge> d_edges;
    std::vector<double> d_channel, d_totals;
};

/// Over GF(2). It also keeps columns of degree 2 from forming a cycle.
bool has_independent_parity(const protograph& base)
{
    std::array<uint64_t, max_base_rows> basis{};
    for (const auto& column : base.columns) {
        if (column.is_message)
            continue;
        uint64_t rest = column.rows;
        while (rest && basis[lowest_bit(rest)])
            rest ^= basis[lowest_bit(rest)];
        if (!rest)
            return false;
        basis[lowest_bit(rest)] = rest;
    }
    return true;
}

/// How far it is from what can be lifted without 4-cycles. The columns that two rows
/// share need a different shift each, and a search finds those only if many are spare.
double crowding(const protograph& base, int z)
{
    std::array<std::array<uint8_t, max_base_rows>, max_base_rows> shared{};
    double pairs = 0, excess = 0;
    for (const auto& column : base.columns)
        for (uint64_t rows = column.rows; rows; rows &= rows - 1)
            for (uint64_t later = rows & (rows - 1); later; later &= later - 1) {
                pairs++;
                excess += ++shared[lowest_bit(rows)][lowest_bit(later)] > 0.6 * z;
            }
    return excess + std::max(pairs - 0.2 * z * base.rows * (base.rows - 1), 0.0);
}

bool has_allowed_degrees(const protograph& base, const search_goal& goal)
{
    uint64_t once = 0, twice = 0;
    for (const auto& column : base.columns) {
        const int least =
            column.is_message ? goal.least_message_degree : goal.least_parity_degree;
        if (column.degree() < least || column.degree() > goal.most_degree)
            return false;
        twice |= once & column.rows;
        once |= column.rows;
    }
    return once == twice;
}

/// The weakest columns are parity, as in 802.11n: one of degree 3, and a staircase.
protograph first_guess(const bit_gains& gains,
                       int z,
                       int rows,
                       const search_goal& goal,
                       random_source& random)
{
    bit_gains strengths(gains.size() / z);
    for (size_t bit = 0; bit < gains.size(); bit++)
        strengths[bit / z] += std::sqrt(gains[bit]);
    const std::vector<int> order = descending_order(strengths);
    const int messages = static_cast<int>(order.size()) - rows;

    protograph base{ rows, std::vector<base_column>(order.size(), { 0, false }) };
    base.columns[order[messages]].rows =
        row_bit(0) | row_bit(rows / 2) | row_bit(rows - 1);
    for (int row = 1; row < rows; row++)
        base.columns[order[messages + row]].rows = row_bit(row - 1) | row_bit(row);
    std::vector<int> load(rows);
    for (int i = 0; i < messages; i++) {
        base_column& column = base.columns[order[i]] = { 0, true };
        while (column.degree() < goal.least_message_degree) {
            int best = -1;
            for (int tried = 0, row = draw(random, rows); tried < rows;
                 tried++, row = (row + 1) % rows)
                if (!(column.rows & row_bit(row)) && (best < 0 || load[row] < load[best]))
                    best = row;
            column.rows |= row_bit(best);
            load[best]++;
        }
    }
    return base;
}

int draw_row(uint64_t rows, random_source& random)
{
    for (int skipped = draw(random, __builtin_popcountll(rows)); skipped > 0; skipped--)
        rows &= rows - 1;
    return lowest_bit(rows);
}

/// Makes one small change, and tells whether it could.
bool mutate(protograph& base, random_source& random)
{
    base_column& one = base.columns[draw(random, base.columns.size())];
    base_column& other = base.columns[draw(random, base.columns.size())];
    const uint64_t own = row_bit(draw_row(one.rows, random));
    const uint64_t any = row_bit(draw(random, base.rows));
    const base_column before = one;
    switch (draw(random, 8)) {
    case 0:
        one.rows |= any;
        break;
    case 1:
        one.rows ^= own;
        break;
    case 2:
    case 3: // An edge moves along its column.
        one.rows ^= one.rows & any ? 0 : own | any;
        break;
    case 4: // An edge moves along its row.
        if (!(other.rows & own)) {
            one.rows ^= own;
            other.rows ^= own;
        }
        break;
    case 5: // Two edges trade rows.
        if (const uint64_t theirs = row_bit(draw_row(other.rows, random));
            !(other.rows & own) && !(one.rows & theirs)) {
            one.rows ^= own | theirs;
            other.rows ^= own | theirs;
        }
        break;
    case 6:
        std::swap(one, other);
        break;
    default:
        std::swap(one.is_message, other.is_message);
    }
    return one.rows != before.rows || one.is_message != before.is_message;
}

} // namespace

found_protograph search_protograph(const bit_gains& gains,
                                   int z,
                                   int rows,
                                   const search_goal& goal,
                                   random_source& random,
                                   const progress& report)
{
    constexpr double hottest_db = 0.01, coldest_db = 0.0005, precision_db = 0.0005;
    const double rate =
        1 - static_cast<double>(rows) * z / static_cast<double>(gains.size());
    protograph_evolution evolution(gains, z, rate, goal);
    const auto threshold_of = [&](const protograph& base, double enough_db) {
        const auto passes = [&](double db) { return evolution.passes(base, db); };
        return least_below(enough_db, precision_db, passes);
    };

    const auto price_of = [&](const protograph& base) {
        double edges = 0;
        for (const auto& column : base.columns)
            edges += column.degree();
        return goal.edge_price_db * edges / static_cast<double>(base.columns.size());
    };

    found_protograph now{ first_guess(gains, z, rows, goal, random), 0 };
    now.ebn0_db = threshold_of(now.base, highest_ebn0_db);
    double crowded = crowding(now.base, z);
    found_protograph best = now;
    protograph trial;
    for (int step = 0; step < goal.steps; step++) {
        const double fraction = static_cast<double>(step) / goal.steps;
        report(fraction);
        trial = now.base;
        if (!mutate(trial, random) || !has_allowed_degrees(trial, goal) ||
            !has_independent_parity(trial))
            continue;
        const double trial_crowded = crowding(trial, z);
        const double temperature =
            hottest_db * std::pow(coldest_db / hottest_db, fraction);
        const double allowed_db = now.ebn0_db + price_of(now.base) - price_of(trial) -
                                  temperature * std::log(1 - random.uniform());
        if (trial_crowded > crowded || !evolution.passes(trial, allowed_db))
            continue;
        now = { trial, threshold_of(trial, allowed_db) };
        crowded = trial_crowded;
        if (now.ebn0_db + price_of(now.base) < best.ebn0_db + price_of(best.base))
            best = now;
    }
    return best;
}

} // namespace gr::aofdm::design
