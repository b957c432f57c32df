// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/pilot_tracker.h"

#include <Eigen/LU>

#include <utility>

namespace gr::aofdm::phy {
namespace {

/// With pilots as strong as the average carrier, the filter averages over about this many
/// symbols. Its own noise then costs 0.03 dB.
constexpr double phase_memory = 16, slope_memory = 64, rate_memory = 128;

constexpr int pilots_in_a_review = 128;

} // namespace

pilot_tracker::pilot_tracker(const numerology& numerology)
    : d_data_carriers(numerology.data_carriers().size()),
      d_symbol_samples(numerology.symbol_samples()),
      d_review_period(std::max(
          32, pilots_in_a_review / static_cast<int>(numerology.pilot_carriers().size())))
{
    for (const int carrier : numerology.pilot_carriers())
        d_pilots.push_back({ static_cast<float>(carrier) });
    for (const int carrier : numerology.used_carriers())
        d_edge = std::max<double>(d_edge, std::abs(carrier));
}

void pilot_tracker::start(const ls_estimate& training, const sample* gain, double time)
{
    for (size_t p = 0; p < d_pilots.size(); p++)
        d_pilots[p] = { d_pilots[p].carrier,
                        gain[d_data_carriers + p],
                        1 / training.noise[d_data_carriers + p] };
    weigh_pilots();
    d_since_review = 0;
    d_lost = false;

    double snr = 1e-3;
    for (size_t k = 0; k < d_data_carriers; k++)
        snr +=
            std::norm(gain[k]) / training.noise[k] / static_cast<double>(d_data_carriers);

    const double jitter =
        1 / (2 * two_pi * two_pi * snr * static_cast<double>(d_pilots.size()));
    d_process_noise[0] = jitter / std::pow(phase_memory, 2);
    d_process_noise[1] = jitter / std::pow(slope_memory * d_edge, 2);
    d_process_noise[2] = d_process_noise[0] / std::pow(rate_memory, 2);
    d_process_noise[3] = d_process_noise[1] / std::pow(rate_memory, 2);

    const double step = d_symbol_samples;
    d_state = { 0, 0, training.rate.phase * step, training.rate.slope * step };
    d_covariance.setZero();
    d_covariance.bottomRightCorner<2, 2>() = training.rate_covariance * step * step;
    predict((time - training.time) / step);
}

void pilot_tracker::weigh_pilots()
{
    d_information.setZero();
    for (const pilot& p : d_pilots) {
        const Eigen::Vector2d h(1, p.carrier);
        d_information +=
            2 * two_pi * two_pi * std::norm(p.gain) * p.weight * h * h.transpose();
    }
}

void pilot_tracker::update(const sample* pilots, const uint8_t* bits)
{
    Eigen::Vector2d innovation(0, 0); // The gradient of the log-likelihood.
    for (pilot& p : d_pilots) {
        const sample seen = *pilots++ * static_cast<float>(1 - 2 * *bits++);
        p.sum += seen;
        p.energy += std::norm(seen);
        // Beyond a radian, or what noise explains, an error comes from a pulse.
        const float most = std::norm(p.gain) * p.weight + 3;
        const float error =
            std::clamp((seen * std::conj(p.gain)).imag() * p.weight, -most, most);
        innovation[0] += 2 * two_pi * error;
        innovation[1] += 2 * two_pi * error * p.carrier;
    }
    d_squares += innovation[0] * innovation[0];
    d_products += innovation[0] * std::exchange(d_error, innovation[0]);
    update(innovation);
    predict(1);
    if (++d_since_review == d_review_period)
        review();
}

/// The update in information form, which holds even if only one pilot is alive:
/// K = P H' (I + J H P H')^-1, x += K innovation, P -= K J H P.
void pilot_tracker::update(const Eigen::Vector2d& innovation)
{
    auto& p = d_covariance;
    const Eigen::Matrix<double, 2, 4> jhp = d_information * p.topRows<2>();
    const Eigen::Matrix<double, 4, 2> k =
        p.leftCols<2>() * (Eigen::Matrix2d::Identity() + jhp.leftCols<2>()).inverse();
    d_state.noalias() += k * innovation;
    p.noalias() -= k * jhp;
}

void pilot_tracker::predict(double symbols)
{
    auto& p = d_covariance;
    d_state.head<2>() += symbols * d_state.tail<2>();
    p.topRows<2>() += symbols * p.bottomRows<2>();
    p.leftCols<2>() += symbols * p.rightCols<2>();
    p.diagonal() +=
        symbols * d_process_noise.cwiseProduct(Eigen::Vector4d(d_phase_noise, 1, 1, 1));
    p = p.selfadjointView<Eigen::Upper>(); // Rounding must not make it lopsided.
}

/// Checks that the pilots still add up, and follows those whose channel has moved.
void pilot_tracker::review()
{
    const auto symbols = static_cast<float>(d_since_review);
    double coherent = 0, total = 0, signal = 0;
    for (pilot& p : d_pilots) {
        const sample mean = p.sum / symbols;
        coherent += std::norm(mean) * p.weight;
        total += p.energy / symbols * p.weight;
        signal += std::norm(p.gain) * p.weight;
        if (std::norm(mean - p.gain) * p.weight * symbols > 16)
            p.gain = (mean + p.gain) / 2.0F;
        p.sum = 0;
        p.energy = 0;
    }
    // Pilots in a deep fade prove nothing.
    const double expected = signal / (signal + static_cast<double>(d_pilots.size()));
    d_lost = expected > 0.3 && !(coherent > total * std::min(expected / 4, 0.12));
    // A filter that is fast enough leaves errors that are independent.

    const double lag =
        std::exchange(d_products, 0) / (std::exchange(d_squares, 0) + 1e-30);
    if (!d_lost && std::abs(lag) <= 1)
        d_phase_noise = std::clamp(d_phase_noise * std::exp(2 * (lag - 0.15)), 1.0, 1e4);
    d_since_review = 0;
    weigh_pilots();
}

} // namespace gr::aofdm::phy
