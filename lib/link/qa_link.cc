// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/link_adapter.h"
#include "phy/code_rates.h"
#include "support/qa.h"

#include <numeric>
#include <random>

namespace gr::aofdm::link {
namespace {

report flat_report(int64_t time, double gain)
{
    return { 0,
             0,
             time,
             std::vector<std::complex<double>>(48, gain),
             std::vector<double>(48, 0.01) };
}

double rate_of(const phy::allocation& plan)
{
    return std::reduce(plan.bits.begin(), plan.bits.end()) * phy::rate_of(plan.users[0]);
}

QA(a_prediction_beats_the_last_report_and_falls_back_on_the_mean)
{
    // Each carrier is a sum of paths from all directions, as in Jakes' model.
    constexpr double doppler = 2e-6;
    const auto gain_at = [](size_t carrier, int64_t time) {
        random_source random(carrier);
        std::complex<double> sum;
        for (int path = 0; path < 16; path++) {
            const double shift = doppler * std::cos(two_pi * random.uniform());
            sum += std::polar(
                0.25, two_pi * (shift * static_cast<double>(time) + random.uniform()));
        }
        return sum;
    };
    channel_predictor channel;
    double predicted = 0, held = 0;
    for (int64_t time = 10000; time < 3000000; time += 10000) {
        report csi = flat_report(time, 1);
        for (size_t k = 0; k < 48; k++)
            csi.gain[k] = gain_at(k, time);
        channel.add(csi);
        const coded_loading::csi_prediction next = channel.predict(20000, 20001);
        for (size_t k = 0; k < 48 && time > 500000; k++) {
            const double truth = 10 * std::abs(gain_at(k, time + 20000));
            predicted += std::pow(std::sqrt(next.cnr[k]) - truth, 2);
            held += std::pow(10 * std::abs(csi.gain[k]) - truth, 2);
        }
    }
    CPPUNIT_ASSERT_DOUBLES_EQUAL(doppler, channel.doppler().value_or(0), 0.2 * doppler);
    CPPUNIT_ASSERT_LESS(0.3 * held, predicted);
    for (const double ratio :
         channel.predict(1e7, 1.1e7).cnr) // Rayleigh's mean is sqrt(pi) / 2.
        CPPUNIT_ASSERT_DOUBLES_EQUAL(8.86, std::sqrt(ratio), 1);
}

QA(frames_are_long_on_a_still_channel_and_short_on_a_moving_one)
{
    for (const double step : { 0.0, 0.1 }) {
        link_adapter controller(phy::numerology(), {});
        int symbols = 0;
        for (int64_t i = 1; i <= 50; i++) {
            controller.learn(
                flat_report(20000 * i, 1 + step * static_cast<double>(i % 2)));
            symbols = controller.allocate().plan.frame_symbols;
        }
        CPPUNIT_ASSERT(step == 0 ? symbols == 2048 : symbols < 256);
    }
}

QA(lost_packets_raise_the_margin_and_delivered_ones_lower_it)
{
    loader_options options;
    options.target_loss = 0.01;
    link_adapter controller(phy::numerology(), options);
    const auto rate = [&] {
        controller.learn(flat_report(0, 1));
        return rate_of(controller.allocate().plan);
    };
    const double before = rate();
    while (controller.status().trim_db < 3 && rate() > 0)
        controller.learn(outcome{ 0, 0, 0, 0, 1 });
    // 3 dB are a bit on each carrier, less the gap's growth with the constellation.
    CPPUNIT_ASSERT_DOUBLES_EQUAL(before - 43, rate(), 5);
    for (int i = 0; i < 120; i++) // As many more as make those losses 1% of all.
        controller.learn(outcome{ 0, 0, 0, 100, 0 });
    CPPUNIT_ASSERT_DOUBLES_EQUAL(before, rate(), 3);
}

QA(a_prediction_has_a_positive_variance_however_the_reports_are_spaced)
{
    std::mt19937 random(1);
    const auto between = [&](double lowest, double highest) {
        return std::uniform_real_distribution(lowest, highest)(random);
    };
    for (int run = 0; run < 10000; run++) {
        channel_predictor channel;
        report csi{ 0, 0, 0, { 1, 1, 1, 1 }, std::vector<double>(4, 1e-3), 1e-5 };
        for (int i = 0; i < 12; i++) {
            csi.time += std::llround(between(1000, 20000));
            for (auto& gain : csi.gain)
                gain = between(0.8, 1.2);
            channel.add(csi);
            const double start = between(0, 20000);
            const coded_loading::csi_prediction next =
                channel.predict(start, start + between(1000, 20000));
            CPPUNIT_ASSERT(next.absolute > 0 && next.absolute_common >= 0);
        }
    }
}

} // namespace
} // namespace gr::aofdm::link
