// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/kalman_tracker.h"

#include <algorithm>
#include <numeric>

namespace gr::aofdm::phy {
namespace {

constexpr size_t most_moving_terms = 20;

/// The share of the power that each term is likely to have, over many fades.
std::vector<double>
term_fractions(const smoother::band& b, size_t terms, const std::vector<sample>& gain)
{
    const size_t n = b.members.size();
    std::vector<double> fractions(terms);
    for (size_t t = terms; t-- > 0;) {
        sample sum = 0;
        for (size_t k = 0; k < n; k++)
            sum += b.by_degree[t * n + k] * gain[b.members[k]] * std::conj(b.ramp[k]);
        // A term may be in a fade, but on the whole they fall.
        fractions[t] = std::norm(sum) + (t + 1 < terms ? fractions[t + 1] : 1e-30);
    }
    const double total = sum_of(fractions);
    for (size_t t = 0; t < terms; t++)
        fractions[t] = fractions[t] / total + 0.1 * std::pow(0.5, t);
    return fractions;
}

} // namespace

void kalman_tracker::begin(const smoother& fitted,
                           const std::vector<sample>& gain,
                           const std::vector<float>& noise,
                           double symbols,
                           double doppler_radians,
                           double snr)
{
    d_filters.clear();
    for (const auto& b : fitted.bands()) {
        const size_t n = b.members.size();
        const size_t terms =
            std::min({ std::max<size_t>(b.terms + 1, 5), n, most_moving_terms });
        double precision = 0;
        for (const int k : b.members)
            precision += 1 / noise[k];
        const double usual = static_cast<double>(n) / precision;
        filter f{ &b,
                  terms,
                  std::vector<double>(4 * terms * terms),
                  std::vector<std::complex<double>>(terms),

                  term_fractions(b, terms, gain) };
        for (size_t t = 0; t < terms; t++) {
            const double speed = doppler_radians * doppler_radians / 2 * snr * usual *
                                 static_cast<double>(n) * f.agility[t];
            f.covariance[t * (2 * terms + 1)] = usual / symbols;
            f.covariance[(terms + t) * (2 * terms + 1)] = speed;
            f.agility[t] = speed * doppler_radians;
        }
        d_filters.push_back(std::move(f));
    }
}

void kalman_tracker::add_change(const filter& f, std::vector<sample>& gain) const
{
    const auto& b = *f.band;
    const size_t n = b.members.size();
    for (size_t k = 0; k < n; k++) {
        std::complex<double> change = 0;
        for (size_t t = 0; t < f.terms; t++)
            change += d_step[t] * double{ b.by_carrier[k * n + t] };
        gain[b.members[k]] += sample(change) * b.ramp[k];
    }
}

void kalman_tracker::predict(double symbols, std::vector<sample>& gain)
{
    for (filter& f : d_filters) {
        const size_t terms = f.terms, size = 2 * terms;
        double* p = f.covariance.data();
        for (size_t i = 0; i < terms * size; i++)
            p[i] += symbols * p[i + terms * size];
        for (size_t row = 0; row < size; row++)
            for (size_t t = 0; t < terms; t++)
                p[row * size + t] += symbols * p[row * size + terms + t];
        d_step.resize(terms);
        for (size_t t = 0; t < terms; t++) {
            const double gained = f.agility[t] * symbols;
            p[t * size + t] += gained * symbols * symbols / 3;
            p[t * size + terms + t] += gained * symbols / 2;
            p[(terms + t) * size + t] += gained * symbols / 2;
            p[(terms + t) * (size + 1)] += gained;
            d_step[t] = f.velocity[t] * symbols;
        }
        add_change(f, gain);
    }
}

void kalman_tracker::update(const std::vector<sample>& innovation,
                            const std::vector<float>& information,
                            const std::vector<float>& noise,
                            std::vector<sample>& gain)
{
    for (filter& f : d_filters) {
        const auto& b = *f.band;
        const size_t n = b.members.size(), size = 2 * f.terms;
        double* p = f.covariance.data();
        d_step.assign(size, 0);
        for (size_t k = 0; k < n; k++) {
            const int carrier = b.members[k];
            if (information[carrier] == 0)
                continue;
            const float* basis = &b.by_carrier[k * n];
            d_reach.assign(size, 0);
            double* reach = d_reach.data();
            std::complex<double> moved = 0;
            for (size_t t = 0; t < f.terms; t++) {
                moved += d_step[t] * double{ basis[t] };
#pragma omp simd
                for (size_t i = 0; i < size; i++)
                    reach[i] += basis[t] * p[t * size + i];
            }
            const double known = information[carrier];
            const double kept =
                1 / (noise[carrier] +
                     known * std::inner_product(basis, basis + f.terms, reach, 0.0));
            const auto error =
                kept * (std::complex<double>(innovation[carrier] * std::conj(b.ramp[k])) -
                        known * moved);
            for (size_t row = 0; row < size; row++) {
                d_step[row] += error * reach[row];
                const double factor = known * kept * reach[row];
#pragma omp simd
                for (size_t i = 0; i < size; i++)
                    p[row * size + i] -= factor * reach[i];
            }
        }
        for (size_t t = 0; t < f.terms; t++)
            f.velocity[t] += d_step[f.terms + t];
        add_change(f, gain);
    }
}

} // namespace gr::aofdm::phy
