// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/clock_offset.h"

#include <algorithm>
#include <array>

namespace gr::aofdm::channels {
namespace {

constexpr int fractions = 1024;

} // namespace

clock_offset::clock_offset(double ppm)
    : d_lag_per_sample(ppm / (1e6 + ppm)),
      d_input(length + 1),
      d_filters(fractions + 1, std::vector<sample>(length))
{
    for (int f = 0; f <= fractions; f++)
        for (int i = 0; i < length; i++)
            d_filters[f][i] = static_cast<float>(
                interpolation_tap(i - length / 2.0 + 1.0 * f / fractions, length));
}

void clock_offset::resample(const sample* in, size_t count, std::vector<sample>& out)
{
    constexpr auto run = static_cast<int64_t>(run_length);
    d_input.forget_before(d_input.end() - length - 1);
    d_input.append(in, count);
    std::array<sample, run_length> samples;
    for (;;) {
        // The clocks slip so little during a run that one filter serves it.
        const int64_t run_start = d_produced - d_produced % run;
        const double lead =
            -d_lag_per_sample * (static_cast<double>(run_start) + run / 2.0);
        const double whole = std::floor(lead);
        const int64_t newest = d_produced + static_cast<int64_t>(whole);
        const int64_t ready =
            std::min(run_start + run - d_produced, d_input.end() - newest);
        if (ready <= 0)
            return;
        filter_run(d_input.at(newest),
                   d_filters[std::lround((lead - whole) * fractions)],
                   samples.data());
        out.insert(out.end(), samples.begin(), samples.begin() + ready);
        d_produced += ready;
    }
}

} // namespace gr::aofdm::channels
