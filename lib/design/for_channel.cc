// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/for_channel.h"

#include "design/graph.h"
#include "design/placement.h"
#include "design/simulation.h"
#include "support/check.h"

#include <numeric>

namespace gr::aofdm::design {
namespace {

/// Short codes do best with goals that look at few iterations and put a price on edges,
/// and long ones with the opposite. No rule tells which suits a channel, so all are
/// tried.
std::vector<search_goal> goals_for(const request& wanted)
{
    const auto steps = static_cast<int>(wanted.effort * 15000);
    const int iterations = std::min(wanted.iterations, wanted.n < 4096 ? 24 : 50);
    const double price_db = 100.0 / wanted.n;
    std::vector<search_goal> goals;
    for (const int divisor : { 1, 2 })
        for (const double ber : { 1e-5, 1e-9 })
            for (const double price : { price_db, 3 * price_db })
                goals.push_back({ std::max(iterations / divisor, 1),
                                  ber,
                                  3,
                                  2,
                                  wanted.max_degree,
                                  steps,
                                  price });
    return goals;
}

/// How likely each column is to keep an error alive in a short cycle.
std::vector<double> cycle_weights(const found_protograph& found,
                                  const block_layout& layout)
{
    const auto& columns = found.base.columns;
    const double rate =
        static_cast<double>(layout.message_columns) / static_cast<double>(columns.size());
    const double mean = soft_mean(found.ebn0_db, rate);
    std::vector<double> weights(columns.size());
    for (size_t bit = 0; bit < layout.gains.size(); bit++)
        weights[bit / layout.z] += std::exp(-layout.gains[bit] * mean / 4) / layout.z;
    for (size_t i = 0; i < columns.size(); i++)
        weights[i] = std::max(weights[i] * std::pow(0.4, columns[i].degree() - 2), 1e-3);
    return weights;
}

/// Successive halving, where the best of them get about one bit in 100,000 wrong.
fec::code_ptr winner(const std::vector<fec::code_ptr>& codes,
                     const bit_gains& gains,
                     const request& wanted,
                     const progress& report)
{
    struct runner {
        fec::code_ptr code;
        simulator link;
        double damage = 0, words = 0;
    };
    std::vector<std::unique_ptr<runner>> field;
    double db = highest_ebn0_db;
    for (const auto& code : codes) {
        const double done =
            0.25 * static_cast<double>(field.size()) / static_cast<double>(codes.size());
        field.emplace_back(new runner{
            code,
            { code, gains, { "min-sum", wanted.iterations }, false, wanted.seed } });
        db = std::min(
            db, field.back()->link.walk_to(3e-4, 12, [&](double) { report(done); }).required_db);
    }
    db += 9 / std::sqrt(wanted.n);

    const double bits_in_a_round = wanted.effort * 5e6 * std::sqrt(wanted.n);
    for (double done = 0.25; field.size() > 1; done = std::min(done + 0.25, 1.0)) {
        const double words =
            bits_in_a_round / wanted.n / static_cast<double>(field.size());
        for (auto& each : field) {
            const error_count count =
                each->link.run(db, words, 300, [&](double) { report(done); });
            each->damage += count.damage;
            each->words += count.words;
        }
        std::stable_sort(field.begin(), field.end(), [](const auto& a, const auto& b) {
            return a->damage / a->words < b->damage / b->words;
        });
        field.resize((field.size() + 1) / 2);
    }
    return field[0]->code;
}

} // namespace

fec::code_ptr for_channel(const std::vector<double>& gains,
                          const request& wanted,
                          const progress& report)
{
    const int k = message_bits(wanted.n, wanted.rate);
    in_range("max_degree", wanted.max_degree, 3, max_bit_degree);
    in_range("iterations", wanted.iterations, 1, 1000);
    in_range("effort", wanted.effort, 0.01, 100);
    const bit_gains under = stretch(gains, wanted.n);
    require_live_bits(under, k);
    const block_layout layout = choose_layout(under, k, wanted.quasi_cyclic);

    random_source random(wanted.seed);
    const auto goals = goals_for(wanted);
    std::vector<fec::code_ptr> codes;
    const double share = 0.5 / static_cast<double>(goals.size());
    double done = 0;
    for (const search_goal& goal : goals) {
        const auto found = search_protograph(layout.gains,
                                             layout.z,
                                             layout.rows,
                                             goal,
                                             random,
                                             part_of(report, done, done + share));
        done += share;
        const auto lifted = lift(found.base,
                                 layout.z,
                                 cycle_weights(found, layout),
                                 random,
                                 part_of(report, done, done));
        if (lifted)
            codes.push_back(std::make_shared<fec::ldpc_code>(
                place(found.base, *lifted, layout, under, k)));
    }
    if (codes.empty())
        refuse("no code of ",
               wanted.n,
               " bits at rate ",
               wanted.rate,
               " was found without 4-cycles; lower the rate, or lengthen the code");
    return winner(codes, under, wanted, part_of(report, 0.5, 1));
}

} // namespace gr::aofdm::design
