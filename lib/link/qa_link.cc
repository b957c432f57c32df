// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/code_library.h"
#include "link/plan_schedule.h"
#include "link/rate_control.h"
#include "link/thresholds.h"
#include "link/trend.h"
#include "modulation/information.h"
#include "support/qa.h"

#include <numeric>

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
    return std::reduce(plan.bits.begin(), plan.bits.end()) *
           fec::load_code(plan.users[0].code)->rate();
}

QA(thresholds_lie_a_little_above_the_information_limit)
{
    for (const auto& row : thresholds())
        for (int bits = 1; bits <= modulation::max_bits; bits++) {
            const double rate = bits * fec::load_code(row.code)->rate();
            const auto information = [&](double below_db) {
                return modulation::mutual_information(
                    { bits }, from_db(row.snr_db[bits - 1] - below_db));
            };
            CPPUNIT_ASSERT_GREATER(rate, information(1));
            CPPUNIT_ASSERT_LESS(rate + 0.16 * bits, information(0));
        }
}

QA(the_shipped_thresholds_are_this_decoders)
{
    const auto& row = thresholds()[2];
    CPPUNIT_ASSERT_DOUBLES_EQUAL(
        row.snr_db[3],
        measure_threshold_db(row.code, 4, threshold_error_rate, 20000),
        0.1);
}

QA(a_straight_trend_is_predicted_and_a_jump_is_not)
{
    trend_filter trend;
    for (int64_t i = 1; i <= 20; i++)
        trend.add(flat_report(1000 * i, 1 + 0.01 * static_cast<double>(i)));
    CPPUNIT_ASSERT_DOUBLES_EQUAL(100 * 1.23 * 1.23, trend.predict(3000)[0], 0.01);
    trend.add(flat_report(21000, 0.2));
    CPPUNIT_ASSERT_DOUBLES_EQUAL(4, trend.predict(3000)[0], 1e-9);
}

QA(frames_are_long_on_a_still_channel_and_short_on_a_moving_one)
{
    for (const double step : { 0.0, 0.1 }) {
        rate_controller controller(phy::numerology(), {});
        int symbols = 0;
        for (int64_t i = 1; i <= 50; i++)
            symbols =
                controller
                    .update(flat_report(20000 * i, 1 + step * static_cast<double>(i % 2)),
                            0)
                    .plan.frame_symbols;
        CPPUNIT_ASSERT(step == 0 ? symbols == 2048 : symbols < 256);
    }
}

QA(lost_packets_raise_the_margin_and_delivered_ones_lower_it)
{
    loader_options options;
    options.target_loss = 0.01;
    rate_controller controller(phy::numerology(), options);
    const auto rate = [&] {
        return rate_of(controller.update(flat_report(0, 1), 0).plan);
    };
    const double before = rate();
    for (int i = 0; i < 6; i++)
        controller.update(outcome{ 0, 0, 0, 0, 10 });
    CPPUNIT_ASSERT_DOUBLES_EQUAL(
        before - 48, rate(), 12); // 3 dB are a bit on each carrier.
    controller.update(outcome{ 0, 0, 0, 6000, 0 });
    CPPUNIT_ASSERT_DOUBLES_EQUAL(before, rate(), 1);
}

QA(an_allocation_applies_from_its_time_until_it_lapses)
{
    const auto plan = [](const char* mode) {
        return phy::transmit_plan(phy::fixed_allocation(48, mode), phy::numerology());
    };
    plan_schedule schedule(plan("1:1/2"));
    const auto bits_at = [&](int64_t time) {
        return schedule.advance(time).map->plan().bits[0];
    };
    schedule.add(plan("4:1/2"), 1000, 2);
    schedule.mark(1001);
    CPPUNIT_ASSERT(schedule.is_settled(1000) && !schedule.is_settled(1001));
    CPPUNIT_ASSERT_EQUAL(1, bits_at(999));
    for (const int expected : { 4, 4, 1 }) {
        CPPUNIT_ASSERT_EQUAL(expected, bits_at(1000));
        schedule.count_frame();
    }
}

} // namespace
} // namespace gr::aofdm::link
