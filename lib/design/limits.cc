// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/limits.h"

#include "support/check.h"

#include <algorithm>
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
