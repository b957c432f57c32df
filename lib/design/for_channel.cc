// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/methods.h"

#include "design/protograph.h"
#include "design/simulation.h"
#include "support/check.h"

#include <algorithm>
#include <stdexcept>

namespace gr::aofdm::design {
namespace {

/// Short codes do best with goals that look at few iterations and put a price on edges.
/// Parity bits of degree 1 gain most of a dB, but can give a long code an error floor.
/// No rule tells which goal suits a channel, so all are tried.
std::vector<search_goal> goals_for(const request& wanted, const block_layout& layout)
{
    const int columns = layout.rows + layout.message_columns;
    const auto steps = static_cast<int>(wanted.effort * 900 * std::min(columns, 64));
    // The decoder is layered, and so gets further in an iteration than the search's.
    const int many = std::min(wanted.iterations * 3 / 2, wanted.n < 4096 ? 24 : 50);
    const int few = divide_up(2 * many, 3);
    const auto goal = [&](int iterations, double wrong_bits, int least_parity_degree) {
        return search_goal{ iterations,
                            wrong_bits / (wanted.n * wanted.rate),
                            3,
                            least_parity_degree,
                            wanted.max_degree,
                            steps,
                            100.0 / wanted.n };
    };
    return { goal(many, 5e-3, 1), goal(few, 5e-3, 1),  goal(many, 1e-4, 1),
             goal(few, 1e-4, 1),  goal(many, 1e-7, 1), goal(many, 1e-4, 2) };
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

/// Null if it can't be lifted.
fec::code_ptr code_from(const found_protograph& found,
                        const block_layout& layout,
                        const bit_gains& gains,
                        int k,
                        random_source& random,
                        const progress& report)
{
    constexpr int attempts = 12;
    const std::vector<double> weights = cycle_weights(found, layout);
    for (int attempt = 0; attempt < attempts; attempt++) {
        const auto lifted = lift(found.base, layout.z, weights, random, report);
        if (!lifted)
            break;
        try {
            return std::make_shared<fec::ldpc_code>(
                place(found.base, *lifted, layout, gains, k));
        } catch (const std::invalid_argument&) {
            continue; // Unless z is a power of 2, some shifts make the parity dependent.
        }
    }
    return nullptr;
}

/// Successive halving, where the best of them get about one bit in 100,000 wrong.
fec::code_ptr best_by_simulation(const std::vector<fec::code_ptr>& codes,
                                 const bit_gains& gains,
                                 const request& wanted,
                                 const progress& report)
{
    struct candidate {
        fec::code_ptr code;
        simulator link;
        double damage = 0, words = 0;
    };
    std::vector<std::unique_ptr<candidate>> candidates;
    double db = highest_ebn0_db;
    for (const auto& code : codes) {
        const double done = 0.25 * static_cast<double>(candidates.size()) /
                            static_cast<double>(codes.size());
        candidates.push_back(std::make_unique<candidate>(candidate{
            code,
            { code, gains, { "min-sum", wanted.iterations }, false, wanted.seed } }));
        db = std::min(db,
                      candidates.back()
                          ->link.walk_to(3e-4, 12, [&](double) { report(done); })
                          .required_db);
    }
    db += 9 / std::sqrt(wanted.n);

    const double bits_in_a_round = wanted.effort * 5e6 * std::sqrt(wanted.n);
    for (double done = 0.25; candidates.size() > 1; done = std::min(done + 0.25, 1.0)) {
        const double words =
            bits_in_a_round / wanted.n / static_cast<double>(candidates.size());
        for (auto& each : candidates) {
            const error_count count =
                each->link.run(db, words, 300, [&](double) { report(done); });
            each->damage += count.damage;
            each->words += count.words;
        }
        std::stable_sort(
            candidates.begin(), candidates.end(), [](const auto& a, const auto& b) {
                return a->damage / a->words < b->damage / b->words;
            });
        candidates.resize((candidates.size() + 1) / 2);
    }
    return candidates[0]->code;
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

    constexpr double searching = 0.65; // Its fraction of the time.
    random_source random(wanted.seed);
    const auto goals = goals_for(wanted, layout);
    std::vector<fec::code_ptr> codes;
    const double fraction = searching / static_cast<double>(goals.size());
    double done = 0;
    for (const search_goal& goal : goals) {
        const auto found = search_protograph(layout.gains,
                                             layout.z,
                                             layout.rows,
                                             goal,
                                             random,
                                             part_of(report, done, done + fraction));
        done += fraction;
        if (auto code =
                code_from(found, layout, under, k, random, part_of(report, done, done)))
            codes.push_back(std::move(code));
    }
    if (codes.empty())
        refuse("no code of ",
               wanted.n,
               " bits at rate ",
               wanted.rate,
               " was found without 4-cycles; lower the rate, or lengthen the code");
    return best_by_simulation(codes, under, wanted, part_of(report, searching, 1));
}

} // namespace gr::aofdm::design
