// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <vector>

namespace gr::aofdm {

/// The places of `values`, from the smallest to the largest. Equal ones keep their order.
template <typename T, typename Less = std::less<>>
std::vector<int> ascending_order(const std::vector<T>& values, Less less = {})
{
    std::vector<int> order(values.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
        return less(values[a], values[b]);
    });
    return order;
}

inline std::vector<int> descending_order(const std::vector<double>& values)
{
    return ascending_order(values, std::greater());
}

/// The least x in low..high for which `holds(x)`, or `high` if there is none.
template <typename Predicate>
double least_that(double low, double high, double precision, Predicate holds)
{
    while (high - low > precision) {
        const double middle = (low + high) / 2;
        (holds(middle) ? high : low) = middle;
    }
    return high;
}

/// The first number from `low` on that `passes`, or `last` if none before it does. All
/// after one that passes must pass. It is quickest where the answer is near `low`.
template <typename Number, typename Test>
Number first_that(Number low, Number last, Test passes)
{
    Number high = low;
    for (Number stride = 1; high < last && !passes(high); stride *= 2) {
        low = high + 1;
        high = std::min(high + stride, last);
    }
    while (low < high)
        if (const Number middle = (low + high) / 2; passes(middle))
            high = middle;
        else
            low = middle + 1;
    return low;
}

} // namespace gr::aofdm
