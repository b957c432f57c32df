// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ideal_estimator.h"

#include "phy/fft.h"
#include "phy/sequences.h"

#include <Eigen/LU>

namespace gr::aofdm::phy {

ideal_estimator::ideal_estimator(const numerology& numerology,
                                 channel_history& history,
                                 response truth)
    : d_numerology(numerology),
      d_history(history),
      d_truth(std::move(truth)),
      d_training(known_symbol(numerology, 1)),
      d_gain(numerology.data_carriers().size()),
      d_row(d_gain.size()),
      d_zeros(d_gain.size()),
      d_magnitudes(d_gain.size())
{
}

void ideal_estimator::set_gains(double symbol)
{
    const auto gains = d_truth(d_payload_time + symbol * d_numerology.symbol_samples());
    const double phase = d_turn[0] + d_turn[2] * symbol,
                 slope = d_turn[1] + d_turn[3] * symbol;
    for (size_t k = 0; k < gains.size(); k++)
        d_gain[k] = sample(gains[k]) *
                    phasor((phase + slope * d_numerology.data_carriers()[k]) / two_pi);
}

/// One step of Gauss and Newton, on every `spacing`th of the gains that were `seen`.
void ideal_estimator::learn(const sample* seen,
                            size_t spacing,
                            double symbol,
                            double weight)
{
    set_gains(symbol);
    sample common = 0;
    for (size_t k = 0; k < d_gain.size(); k += spacing)
        common += seen[k] * std::conj(d_gain[k]) / d_history.noise[k];
    const double phase = std::arg(common);
    const sample back = phasor(-phase / two_pi);
    for (size_t k = 0; k < d_gain.size(); k += spacing) {
        const double carrier = d_numerology.data_carriers()[k],
                     power = std::norm(d_gain[k]);
        const Eigen::Vector4d h(1, carrier, symbol, carrier * symbol);
        const double by = 2 * weight / d_history.noise[k];
        d_information += by * power * h * h.transpose();
        d_evidence += by *
                      (power * (h.dot(d_turn) + phase) +
                       (seen[k] * back * std::conj(d_gain[k])).imag()) *
                      h;
    }
    d_turn = d_information.inverse() * d_evidence;
}

void ideal_estimator::begin(const received_frame& f)
{
    const int size = d_numerology.fft_size();
    const auto lead = static_cast<double>(lead_samples(d_numerology, f.head));
    d_grid = f.has_payload() ? f.pilots() : pilot_grid();
    d_symbols = f.head.symbols;
    d_payload_time = static_cast<double>(f.start) + lead + size / 2.0;
    const double trained = -(f.training_symbols + 1) / 2.0;

    // The peak of the correlation over delays is where the window lies.
    d_turn.setZero();
    set_gains(trained);
    fft transform(4 * size, fft::forward);
    for (size_t k = 0; k < d_gain.size(); k++)
        transform.in()[transform.bin(d_numerology.data_carriers()[k])] =
            f.gain[k] * std::conj(d_gain[k]);
    transform.run();
    const sample* first = transform.out();
    const auto weaker = [](sample a, sample b) { return std::norm(a) < std::norm(b); };
    d_turn[1] =
        two_pi *
        static_cast<double>(std::max_element(first, first + 4L * size, weaker) - first) /
        (4 * size);

    // Without scattered pilots the demodulator has followed both rates. With them, they
    // are within a radian in a period.
    const double rate = d_grid.is_scattered ? std::pow(d_grid.period, 2) : 1e12;
    for (int pass = 0; pass < 3; pass++) {
        d_information =
            Eigen::Vector4d(1e-6, 1e-6, rate, rate * size * size).asDiagonal();
        d_evidence = d_information * d_turn;
        learn(f.gain.data(), 1, trained, f.training_symbols);
    }
}

int ideal_estimator::segment_symbols(int first) const
{
    return std::min(std::max(32 * d_grid.period, 16), d_grid.symbols - first);
}

void ideal_estimator::estimate(int first, const sample* cells)
{
    const size_t used = d_training.size();
    for (int symbol = first; symbol < first + segment_symbols(first);
         symbol++, cells += used)
        if (d_grid.is_scattered && d_grid.has_pilots(symbol) && !is_erased(cells, used)) {
            for (size_t k = 0; k < d_row.size(); k++)
                d_row[k] = cells[k] * std::conj(d_training[k]);
            learn(d_row.data(), d_grid.spacing, symbol, 1);
        }
}

modulation::channel_estimate ideal_estimator::at(int symbol)
{
    set_gains(symbol);
    for (size_t k = 0; k < d_gain.size(); k++)
        d_magnitudes[k] = std::sqrt(std::norm(d_gain[k]) / d_history.noise[k]);
    d_history.doppler.add(d_magnitudes,
                          std::llround(d_payload_time) +
                              int64_t{ symbol } * d_numerology.symbol_samples(),
                          1e-4,
                          mean_of(d_history.noise));
    return { d_gain.data(), d_zeros.data(), d_history.noise.data() };
}

modulation::channel_estimate ideal_estimator::end() { return at(d_symbols); }

} // namespace gr::aofdm::phy
