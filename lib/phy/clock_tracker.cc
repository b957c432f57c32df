// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/clock_tracker.h"

#include <algorithm>
#include <utility>

namespace gr::aofdm::phy {
namespace {

/// The clocks' offset is the mean over about so many symbols: several of the longest
/// frames.
constexpr double clock_memory = 8192;

} // namespace

clock_tracker::clock_tracker(const numerology& numerology) : d_numerology(numerology) {}

void clock_tracker::start(const ls_estimate& training,
                          double time,
                          uint32_t run,
                          const pilot_grid& grid)
{
    const double step = d_numerology.symbol_samples();
    if (std::exchange(d_run, run) != run) {
        d_mean_rate = training.rate.slope * step;
        d_symbols = training.symbols;
    }
    // With another slope, the training would have found another phase.
    const auto& covariance = training.rate_covariance;
    const double other = d_mean_rate - training.rate.slope * step;
    d_rate = { training.rate.phase * step + other * covariance(0, 1) / covariance(1, 1),
               d_mean_rate };
    const double symbols = (time - training.time) / step;
    d_undone = { d_rate.phase * symbols, d_rate.slope * symbols };
    d_period = grid.period;
    d_symbol = 0;
    d_missed = d_curvature = 0;

    const auto& used = d_numerology.used_carriers();
    const size_t data = d_numerology.data_carriers().size();
    d_pilots.clear();
    double sum = 0, squares = 0;
    for (size_t k = 0; k < used.size(); k++)
        if (k >= data || grid.is_pilot_carrier(k, data)) {
            d_pilots.push_back({ k, 1.0 * used[k], 1.0 / training.noise[k] });
            sum += used[k];
            squares += 1.0 * used[k] * used[k];
        }
    d_noise_curvature = squares - sum * sum / static_cast<double>(d_pilots.size());
}

void clock_tracker::update(const sample* cells, const uint8_t* bits)
{
    d_undone = { d_undone.phase + d_rate.phase, d_undone.slope + d_rate.slope };
    if (d_symbol % d_period == 0)
        compare(cells, bits);
    d_symbol++;
}

/// A regression of the pilots' turns on their carriers. It divides by the curvature's
/// mean over the frame, and adds the noise's, so a moment in a fade counts for little.
void clock_tracker::compare(const sample* cells, const uint8_t* bits)
{
    const size_t data = d_numerology.data_carriers().size();
    std::complex<double> common = 0, moment = 0;
    double weight = 0, mean = 0, square = 0;
    for (pilot& p : d_pilots) {
        const sample seen =
            p.place >= data && bits[p.place - data] ? -cells[p.place] : cells[p.place];
        const auto turn = p.weight * std::complex<double>(
                                         seen * std::conj(std::exchange(p.last, seen)));
        const double size = std::sqrt(std::norm(turn));
        common += turn;
        moment += turn * p.carrier;
        weight += size;
        mean += size * p.carrier;
        square += size * p.carrier * p.carrier;
    }
    const double curvature = square - mean * mean / weight;
    if (!std::isfinite(curvature)) // The first symbol, or an erased one.
        return;
    d_curvature += (curvature - d_curvature) / std::min(d_symbol / d_period, 32);
    const double step = (moment * std::conj(common)).imag() / weight / two_pi /
                        (std::max(d_curvature, curvature / 2) + d_noise_curvature);
    d_missed += step;
    d_symbols = std::min(d_symbols + d_period, clock_memory);
    d_mean_rate += (d_rate.slope + step / d_period - d_mean_rate) * d_period / d_symbols;
}

} // namespace gr::aofdm::phy
