// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/kalman_tracker.h"

#include <algorithm>
#include <numeric>

namespace gr::aofdm::phy {
namespace {

/// The fraction of the power that each term is likely to have, over many fades.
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
            std::min({ std::max<size_t>(b.terms + 1, 5), n, size_t{ most_terms } });
        double precision = 0;
        for (const int k : b.members)
            precision += 1 / noise[k];
        const double usual = static_cast<double>(n) / precision;
        const auto size = static_cast<Eigen::Index>(terms);
        const Eigen::VectorXd speed =
            doppler_radians * doppler_radians / 2 * snr * usual * static_cast<double>(n) *
            Eigen::VectorXd::Map(term_fractions(b, terms, gain).data(), size);
        filter f{ &b,
                  size,
                  Eigen::MatrixXd::Zero(2 * size, 2 * size),
                  Eigen::VectorXcd::Zero(size),
                  speed * doppler_radians };
        f.covariance.diagonal() << Eigen::VectorXd::Constant(size, usual / symbols),
            speed;
        d_filters.push_back(std::move(f));
    }
}

void kalman_tracker::add_change(const filter& f, std::vector<sample>& gain) const
{
    const auto& b = *f.band;
    const size_t n = b.members.size();
    for (size_t k = 0; k < n; k++) {
        std::complex<double> change = 0;
        for (Eigen::Index t = 0; t < f.terms; t++)
            change += d_step[t] * double{ b.by_carrier[k * n + t] };
        gain[b.members[k]] += sample(change) * b.ramp[k];
    }
}

void kalman_tracker::predict(double symbols, std::vector<sample>& gain)
{
    for (filter& f : d_filters) {
        const Eigen::Index n = f.terms;
        auto& p = f.covariance;
        p.leftCols(n) += symbols * p.rightCols(n);
        p.topRows(n) += symbols * p.bottomRows(n);
        const auto gained = f.process_noise * symbols;
        p.diagonal().head(n) += gained * symbols * symbols / 3;
        p.diagonal(n) += gained * symbols / 2;
        p.diagonal(-n) += gained * symbols / 2;
        p.diagonal().tail(n) += gained;
        d_step = f.velocity * symbols;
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
        const size_t n = b.members.size();
        d_step.setZero(2 * f.terms);
        for (size_t k = 0; k < n; k++) {
            const int carrier = b.members[k];
            const double known = information[carrier];
            if (known == 0)
                continue;
            const state_vector<double> h =
                Eigen::VectorXf::Map(&b.by_carrier[k * n], f.terms).cast<double>();
            const state_vector<double> ph = f.covariance.leftCols(f.terms) * h;
            const double scale = 1 / (noise[carrier] + known * h.dot(ph.head(f.terms)));
            const std::complex<double> seen = innovation[carrier] * std::conj(b.ramp[k]);
            d_step += scale * (seen - known * h.dot(d_step.head(f.terms))) * ph;
            f.covariance.noalias() -= (known * scale * ph) * ph.transpose();
        }
        f.velocity += d_step.tail(f.terms);
        add_change(f, gain);
    }
}

} // namespace gr::aofdm::phy
