// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/multipath.h"

#include "support/check.h"

#include <algorithm>
#include <array>

namespace gr::aofdm::channels {
namespace {

constexpr auto run = static_cast<int64_t>(run_length);

/// A straight line over this many Doppler cycles stays 55 dB from the true gain.
constexpr double cycles_between_knots = 0.02;

} // namespace

multipath::multipath(std::unique_ptr<impulse_response> model,
                     std::vector<double> carriers,
                     double doppler)
    : d_model(std::move(model)),
      d_carriers(std::move(carriers)),
      d_input(d_model->length()),
      d_before(d_model->length()),
      d_after(d_model->length()),
      d_taps(d_model->length())
{
    set_doppler(doppler);
}

double multipath::cycles_at(double time) const
{
    return d_cycles_at_zero + d_doppler * time;
}

void multipath::set_doppler(double doppler)
{
    d_next_knot = round_up(d_input.end(), run);
    const auto now = static_cast<double>(d_next_knot);
    const double cycles = cycles_at(now);

    const double mean_power = d_model->mean_power(d_carriers);
    const double power = doppler == 0 ? d_model->power(cycles, d_carriers) : mean_power;
    if (!(power > 1e-12 * mean_power))
        refuse("the channel passes none of the carriers");

    d_scale = 1 / std::sqrt(power);
    d_doppler = doppler;
    d_cycles_at_zero = cycles - doppler * now;
    const double runs = cycles_between_knots / std::max(doppler * run, 1e-9);
    d_knot_spacing = run * static_cast<int64_t>(std::max(runs, 1.0));
    compute_next_knot();
}

void multipath::compute_next_knot()
{
    d_model->taps(cycles_at(static_cast<double>(d_next_knot)), d_exact);
    for (size_t i = 0; i < d_exact.size(); i++)
        d_after[i] = sample(d_scale * d_exact[i]);
}

void multipath::start_run(int64_t time)
{
    if (time == d_next_knot) {
        d_next_knot += d_knot_spacing;
        d_before.swap(d_after);
        compute_next_knot();
    } else if (d_doppler == 0) {
        return;
    }
    const float remaining = (static_cast<float>(d_next_knot - time) - run / 2.0F) /
                            static_cast<float>(d_knot_spacing);
    for (size_t i = 0; i < d_taps.size(); i++)
        d_taps[i] = d_after[i] + remaining * (d_before[i] - d_after[i]);
}

void multipath::filter(const sample* in, size_t count, sample* out)
{
    int64_t time = d_input.end();
    d_input.forget_before(time - static_cast<int64_t>(length()));
    d_input.append(in, count);
    std::array<sample, run_length> filtered;
    while (time < d_input.end()) {
        if (time % run == 0)
            start_run(time);
        filter_run(d_input.at(time), d_taps, filtered.data());
        const int64_t ready = std::min(run - time % run, d_input.end() - time);
        out = std::copy_n(filtered.begin(), ready, out);
        time += ready;
    }
}

complex_vector multipath::response(double time) const
{
    auto gains = d_model->response(cycles_at(time), d_carriers);
    for (auto& gain : gains)
        gain *= d_scale;
    return gains;
}

} // namespace gr::aofdm::channels
