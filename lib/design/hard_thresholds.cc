// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/density_evolution.h"

#include "fec/decoder.h"
#include "fec/votes.h"
#include "support/names.h"

namespace gr::aofdm::design {
namespace {

/// The least and the most votes that a decoder may choose from.
using vote_range = std::pair<int, int>;

/// The chance that a bit sends a wrong message, if each of its `others` checks is `wrong`
/// with this chance.
double bit_error(int others, vote_range votes, double crossover, double wrong)
{
    if (others == 0)
        return crossover;
    std::vector<double> at_least(others + 2, 0.0); // So many checks are wrong.
    double ways = 1;
    for (int count = others; count >= 0; count--) {
        at_least[count] = at_least[count + 1] + ways * std::pow(wrong, count) *
                                                    std::pow(1 - wrong, others - count);
        ways *= count / (others - count + 1.0);
    }
    double best = 1;
    for (int needed = votes.first; needed <= votes.second; needed++)
        best = std::min(best,
                        crossover * at_least[others - needed + 1] +
                            (1 - crossover) * at_least[needed]);
    return best;
}

} // namespace

double hard_threshold(const std::vector<int>& degrees,
                      const std::vector<int>& check_degrees,
                      const std::string& algorithm,
                      std::optional<int> votes)
{
    const auto bits = distribution_of("a bit's degree", degrees, 1);
    const auto checks = distribution_of("a check's degree", check_degrees, 2);
    fec::decoder_options options;
    options.algorithm = algorithm;
    options.votes = votes.value_or(0);
    place_of("algorithm", algorithm, fec::hard_algorithms);
    fec::validate(options);
    const auto choices = [&](int degree) {
        const int needed = fec::votes_needed(options, degree);
        return algorithm == "gallager-b" && !votes ? vote_range{ 1, degree - 1 }
                                                   : vote_range{ needed, needed };
    };

    const auto stalls = [&](double crossover) {
        for (double error = crossover; error > 1e-10;) {
            double wrong = 0, next = 0;
            for (const auto& [degree, fraction] : checks)
                wrong -= fraction * std::expm1((degree - 1) * std::log1p(-2 * error)) / 2;
            for (const auto& [degree, fraction] : bits)
                next +=
                    fraction * bit_error(degree - 1, choices(degree), crossover, wrong);
            if (next >= error)
                return true;
            error = std::min(next, 0.99 * error); // A narrow tunnel would take for ever.
        }
        return false;
    };
    constexpr double precision = 1e-7;
    return std::max(least_that(0, 0.5, precision, stalls) - precision, 0.0);
}

} // namespace gr::aofdm::design
