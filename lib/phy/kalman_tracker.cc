// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/kalman_tracker.h"

#include <Eigen/LU>

#include <algorithm>
#include <numeric>

namespace gr::aofdm::phy {
namespace {

/// Of at most this size, so it needs no allocation.
template <int Rows, int Columns>
using matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, Rows, Columns>;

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

void kalman_tracker::variances(std::vector<float>& out) const
{
    for (const filter& f : d_filters) {
        const double total = f.covariance.diagonal().head(f.terms).sum();
        for (const int k : f.band->members)
            out[k] =
                static_cast<float>(total / static_cast<double>(f.band->members.size()));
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

/// All carriers of a band at once, in information form:
/// K = P H' (I + J H P H')^-1, x += K gradient, P -= K J H P.
void kalman_tracker::update(const std::vector<sample>& innovation,
                            const std::vector<float>& information,
                            const std::vector<float>& noise,
                            std::vector<sample>& gain)
{
    constexpr int widest = smoother::widest;
    for (filter& f : d_filters) {
        const auto& b = *f.band;
        const auto n = static_cast<Eigen::Index>(b.members.size());
        const Eigen::Index t = f.terms;
        const matrix<widest, most_terms> h =
            Eigen::MatrixXf::Map(b.by_degree.data(), n, t).cast<double>();
        matrix<widest, most_terms + 2> weighted(n, t + 2);
        for (Eigen::Index k = 0; k < n; k++) {
            const int carrier = b.members[k];
            const double known = information[carrier], weight = 1.0 / noise[carrier];
            const sample seen =
                known == 0 ? 0 : innovation[carrier] * std::conj(b.ramp[k]);
            weighted.row(k) << known * weight * h.row(k), weight * seen.real(),
                weight * seen.imag();
        }
        // J, and beside it the gradient's two parts.
        const matrix<most_terms, most_terms + 2> sums = h.transpose() * weighted;
        const matrix<2 * most_terms, most_terms> ph = f.covariance.leftCols(t);
        matrix<most_terms, most_terms> s = sums.leftCols(t) * ph.topRows(t);
        s.diagonal().array() += 1;
        const matrix<2 * most_terms, most_terms + 2> moves =
            ph * s.partialPivLu().solve(sums);
        f.covariance.noalias() -= moves.leftCols(t) * ph.transpose();
        f.covariance = f.covariance.selfadjointView<Eigen::Upper>();
        d_step.resize(2 * t);
        d_step.real() = moves.col(t);
        d_step.imag() = moves.col(t + 1);
        f.velocity += d_step.tail(t);
        add_change(f, gain);
    }
}

} // namespace gr::aofdm::phy
