// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/monte_carlo.h"
#include "support/numbers.h"
#include "support/qa.h"

#include <algorithm>

namespace gr::aofdm {
namespace {

/// It is 1% at 3 + sqrt(ln 100) dB.
double made_up_error_rate(double snr_db)
{
    return std::exp(-std::pow(std::max(snr_db - 3, 0.0), 2));
}

const double one_percent_db = 3 + std::sqrt(std::log(100));

QA(errors_are_counted_until_either_limit)
{
    const uint8_t sent[] = { 0, 1, 0, 1, 1, 1, 0, 0, 0, 0, 0, 1 };
    const uint8_t decoded[] = { 1, 0, 1, 0, 1, 1, 0, 0, 0, 0, 0, 0 };
    const auto send = [&](const error_count&) {
        return word_batch{ sent, decoded, 4, 3 };
    };
    const error_count count = count_errors(send, 5);
    CPPUNIT_ASSERT_EQUAL(6.0, count.words);
    CPPUNIT_ASSERT_EQUAL(4.0, count.wrong_words);
    CPPUNIT_ASSERT_EQUAL(10.0, count.wrong_bits);
    CPPUNIT_ASSERT_EQUAL(6.0, count.damage);
    CPPUNIT_ASSERT_EQUAL(9.0, count_errors(send, 100, 5).words);
}

QA(the_staircase_finds_a_known_threshold)
{
    random_source random(1);
    const uint8_t sent = 0;
    uint8_t decoded = 0;
    const staircase search{ 0.01, 0.1, 20, [](int) { return 0.02; }, 50000, 40000 };
    const double found_db = search.threshold_db(0, [&](double snr_db) {
        decoded = random.uniform() < made_up_error_rate(snr_db);
        return word_batch{ &sent, &decoded, 1 };
    });
    CPPUNIT_ASSERT_DOUBLES_EQUAL(one_percent_db, found_db, 0.04);
}

QA(the_walk_finds_a_known_threshold_from_either_side)
{
    const auto excess = [](double db) { return std::log(made_up_error_rate(db) / 0.01); };
    for (const double start_db : { -5, 5, 12 })
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            one_percent_db, walk_to_threshold_db(excess, start_db, 0.05, 100), 0.02);
    CPPUNIT_ASSERT_EQUAL(HUGE_VAL,
                         walk_to_threshold_db([](double) { return 1; }, 0, 0.05, 100));
}

} // namespace
} // namespace gr::aofdm
