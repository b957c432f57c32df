// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/newton.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::aofdm::ofdma {
namespace {

/// Sets the `loose` entries of `x`, which are 0, to where the slope is 0. By Cholesky.
void solve_for(const quadratic& model,
               const std::vector<size_t>& loose,
               std::vector<double>& x)
{
    const size_t n = loose.size();
    std::vector<double> factor(n * n), y(n);
    for (size_t i = 0; i < n; i++) {
        const auto& given = model.curvature[loose[i]];
        double* row = &factor[i * n];
        for (size_t j = 0; j <= i; j++) {
            const double rest = given[loose[j]] -
                                std::transform_reduce(row, row + j, &factor[j * n], 0.0);
            row[j] = j < i ? rest / factor[j * n + j]
                           : std::sqrt(std::max(std::abs(rest),
                                                1e-9 * std::abs(given[loose[i]])));
        }
        const double slope = std::transform_reduce(
            x.begin(), x.end(), given.begin(), model.slopes[loose[i]]);
        y[i] = -std::transform_reduce(row, row + i, y.begin(), slope) / row[i];
    }
    for (size_t i = n; i-- > 0;) {
        y[i] /= factor[i * n + i];
        for (size_t j = 0; j < i; j++)
            y[j] -= factor[i * n + j] * y[i];
        x[loose[i]] = std::isfinite(y[i]) ? y[i] : 0;
    }
}

} // namespace

std::vector<double> lowest_point(const quadratic& model)
{
    std::vector<double> x(model.slopes.size());
    std::vector<size_t> loose(x.size());
    std::iota(loose.begin(), loose.end(), 0);
    while (true) {
        solve_for(model, loose, x);
        std::vector<size_t> inside;
        for (const size_t i : loose)
            if (x[i] >= model.lowest[i] && x[i] <= model.highest[i])
                inside.push_back(i);
            else
                x[i] = std::clamp(x[i], model.lowest[i], model.highest[i]);
        if (inside.size() == loose.size())
            return x;
        loose = std::move(inside);
        for (const size_t i : loose)
            x[i] = 0;
    }
}

} // namespace gr::aofdm::ofdma
