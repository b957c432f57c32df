// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/equaliser.h"

#include <utility>

namespace gr::aofdm::phy {

equaliser::equaliser(const numerology& numerology)
    : d_count(numerology.data_carriers().size()),
      d_used(numerology.used_carriers().size()),
      d_decisions(numerology, d_history),
      d_wiener(numerology, d_history),
      d_amplitudes(d_count),
      d_measured(d_used)
{
}

/// A recording with HARQ holds no more than its first receiver needed. To need no more,
/// a later one must start on it as that did, whatever it has heard before.
bool equaliser::starts_again(const header& head)
{
    const last_frame before =
        std::exchange(d_last, { head.source, head.epoch, head.number, head.has_harq });
    return (head.has_harq || before.has_harq) && head.source == before.source &&
           (head.epoch != before.epoch || ahead(before.number, head.number) <= 0);
}

void equaliser::begin(const received_frame& f)
{
    if (starts_again(f.head))
        d_history = {};
    for (size_t k = 0; k < d_used; k++)
        d_measured[k] = { f.noise[k], static_cast<float>(f.noise_samples) };
    d_history.add_noise(d_measured);

    d_symbol = 0;
    d_grid = f.has_payload() ? f.pilots() : pilot_grid();
    for (size_t k = 0; k < d_count && f.has_payload(); k++)
        d_amplitudes[k] = f.amplitude(k);
    d_estimator =
        d_grid.is_scattered ? static_cast<cell_estimator*>(&d_wiener) : &d_decisions;
    if (d_own)
        d_estimator = d_own.get();
    d_estimator->begin(f);
}

int equaliser::segment_symbols() const
{
    return d_symbol < d_grid.symbols ? d_estimator->segment_symbols(d_symbol) : 0;
}

int equaliser::segment_data_symbols() const
{
    return d_grid.data_symbols(d_symbol, segment_symbols());
}

void equaliser::equalise(const sample* cells, sample* points, float* snr)
{
    const int end = d_symbol + segment_symbols();
    d_estimator->estimate(d_symbol, cells);
    for (; d_symbol < end; d_symbol++, cells += d_used) {
        if (!d_grid.has_data(d_symbol))
            continue;
        combine(
            cells, d_estimator->at(d_symbol), d_amplitudes.data(), d_count, points, snr);
        if (is_erased(cells, d_count))
            std::fill_n(snr, d_count, 0.0F);
        points += d_count;
        snr += d_count;
    }
}

} // namespace gr::aofdm::phy
