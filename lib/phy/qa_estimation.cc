// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/sequences.h"
#include "phy/time_interleaver.h"
#include "phy/wiener_estimator.h"
#include "support/qa.h"

#include <Eigen/Cholesky>

#include <numeric>
#include <set>

namespace gr::aofdm::phy {
namespace {

/// One frame of zeros with scattered pilots, through 200 paths whose delays and Doppler
/// shifts fill their ranges evenly.
struct faded_frame {
    faded_frame(int period, int spacing, double cycles, double noise_power, uint64_t seed)
        : noise(noise_power)
    {
        random_source random(seed);
        for (int path = 0; path < 200; path++) {
            const double delay = -(2 + 6 * random.uniform()) / 64,
                         doppler = cycles * (2 * random.uniform() - 1);
            const sample gain = qa::gaussian(random, 1.0 / 200);
            for (size_t i = 0; i < truth.size(); i++)
                truth[i] += gain * phasor(delay * carrier(i) + doppler * symbol(i));
        }
        f.map = std::make_shared<carrier_map>(
            encode_map(fixed_allocation(48, "2:1/2"), 48), 48);
        f.head.symbols = symbols;
        f.head.pilot_period = period;
        f.head.pilot_spacing = spacing;
        f.training_symbols = 1;
        const auto training = known_symbol(shape, 1);
        for (size_t i = 0; i < truth.size(); i++) {
            const size_t k = i % 52;
            seen[i] = truth[i] + qa::gaussian(random, noise);
            cells[i] = k < 48 ? seen[i] * training[k] : seen[i];
            if (f.pilots().has_pilots(symbol(i)) &&
                (k >= 48 || f.pilots().is_pilot_carrier(k, 48)))
                pilots.push_back(i);
        }
        f.gain.assign(seen.begin(), seen.begin() + 52);
        history.noise.assign(52, static_cast<float>(noise));
        estimator.begin(f);
        CPPUNIT_ASSERT_EQUAL(symbols, estimator.segment_symbols(0));
        estimator.estimate(0, cells.data());
    }

    int carrier(size_t cell) const { return shape.used_carriers()[cell % 52]; }
    static int symbol(size_t cell) { return static_cast<int>(cell / 52); }

    static constexpr int symbols = 61;
    const numerology shape;
    const double noise;
    received_frame f;
    std::vector<sample> truth = std::vector<sample>(size_t{ 52 } * symbols), seen = truth,
                        cells = truth;
    std::vector<size_t> pilots;
    channel_history history;
    wiener_estimator estimator{ shape, history };
};

QA(the_separable_filter_is_the_dense_wiener_filter)
{
    for (const double noise : { 0.3, 0.01, 0.0003 }) {
        faded_frame air(5, 3, 0.02, noise, 1);
        double power = -noise;
        for (const size_t cell : air.pilots)
            power += std::norm(air.seen[cell]) / static_cast<double>(air.pilots.size());
        const auto along = [](support band, int lag) {
            const double x = two_pi / 2 * band.width() * lag;
            return std::polar(1.0, two_pi * band.centre * lag) *
                   (lag ? std::sin(x) / x : 1);
        };
        const auto covariances = [&](size_t cell) {
            Eigen::VectorXcd column(air.pilots.size());
            for (Eigen::Index p = 0; p < column.size(); p++) {
                const size_t pilot = air.pilots[p];
                column[p] = power *
                            along(air.estimator.delays(),
                                  air.carrier(pilot) - air.carrier(cell)) *
                            along(air.estimator.dopplers(),
                                  faded_frame::symbol(pilot) - faded_frame::symbol(cell));
            }
            return column;
        };
        const auto count = static_cast<Eigen::Index>(air.pilots.size());
        Eigen::MatrixXcd covariance = noise * Eigen::MatrixXcd::Identity(count, count);
        Eigen::VectorXcd seen(count);
        for (Eigen::Index p = 0; p < count; p++) {
            covariance.col(p) += covariances(air.pilots[p]);
            seen[p] = air.seen[air.pilots[p]];
        }
        const Eigen::LLT<Eigen::MatrixXcd> dense(covariance);
        for (int symbol = 0; symbol < faded_frame::symbols; symbol += 12) {
            const auto ours = air.estimator.at(symbol);
            for (size_t k = symbol / 12; k < 48; k += 7) {
                const Eigen::VectorXcd cross = covariances(size_t{ 52 } * symbol + k),
                                       weights = dense.solve(cross);
                const double variance = power - weights.dot(cross).real();
                const std::complex<double> gain = ours.gain[k];
                CPPUNIT_ASSERT_LESS(0.05 * variance, std::norm(gain - weights.dot(seen)));
                CPPUNIT_ASSERT_DOUBLES_EQUAL(variance, ours.variance[k], 0.05 * variance);
            }
        }
    }
}

QA(the_stated_variance_is_the_true_error)
{
    for (const auto& [period, spacing, cycles] :
         { std::tuple(4, 4, 0.03), { 10, 1, 0.01 }, { 20, 2, 0.001 } })
        for (const double noise : { 0.1, 0.001 }) {
            double error = 0, stated = 0;
            constexpr int trials = 8;
            for (int seed = 0; seed < trials; seed++) {
                faded_frame air(period, spacing, cycles, noise, seed);
                for (int symbol = 0; symbol < faded_frame::symbols; symbol++) {
                    const auto ours = air.estimator.at(symbol);
                    for (size_t k = 0; k < 48; k++) {
                        error += std::norm(ours.gain[k] -
                                           air.truth[size_t{ 52 } * symbol + k]);
                        stated += ours.variance[k];
                    }
                }
            }
            CPPUNIT_ASSERT_DOUBLES_EQUAL(0, to_db(error / stated), 1.2);
            CPPUNIT_ASSERT_LESS(0.3 * noise,
                                error / (trials * 48 * faded_frame::symbols));
        }
}

QA(the_interleaver_loses_no_bit_and_spreads_each_row_over_the_frame)
{
    for (const int symbols : { 1, 2, 45, 64 }) {
        const pilot_grid grid{ symbols, 7, 3, true };
        const int thinned = grid.pilot_symbols(symbols);
        std::vector<int> coded(thinned * 130 + (symbols - thinned) * 203), sent = coded,
                                                                           back = coded;
        std::iota(coded.begin(), coded.end(), 0);
        time_interleaver interleaver;
        interleaver.reset(grid, 203, 130);
        interleaver.interleave(coded.data(), sent.data());
        interleaver.deinterleave(sent.data(), back.data());
        CPPUNIT_ASSERT(back == coded);
        if (symbols < 45)
            continue;
        std::set<ptrdiff_t> tenths; // That the second symbol's bits reach.
        for (auto bit = sent.begin(); bit < sent.end(); bit++)
            if (*bit >= 130 && *bit < 333)
                tenths.insert(10 * (bit - sent.begin()) / (sent.end() - sent.begin()));
        CPPUNIT_ASSERT_EQUAL(size_t{ 10 }, tenths.size());
    }
}

} // namespace
} // namespace gr::aofdm::phy
