// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/bockelmann.h"
#include "coded_loading/code_rate_table.h"
#include "coded_loading/thresholds.h"
#include "modulation/information.h"
#include "modulation/information_table.h"
#include "phy/code_rates.h"
#include "support/qa.h"

namespace gr::aofdm::coded_loading {
namespace {

QA(the_table_of_information_matches_quadrature)
{
    for (int bits = 1; bits <= modulation::max_bits; bits++)
        for (const float db : { -9.3F, 2.2F, 13.7F, 24.1F, 33.6F })
            CPPUNIT_ASSERT_DOUBLES_EQUAL(
                modulation::mutual_information({ bits }, from_db(db)),
                modulation::information_table::get()(bits, db),
                0.004);
}

QA(thresholds_lie_a_little_above_the_information_limit)
{
    for (const code_rate_entry& code : code_rate_table())
        for (int bits = 1; bits <= modulation::max_bits; bits++) {
            CPPUNIT_ASSERT_GREATER(code.rate + 0.015,
                                   code.required_mi[bits] / static_cast<double>(bits));
            CPPUNIT_ASSERT_LESS(code.rate + 0.12,
                                code.required_mi[bits] / static_cast<double>(bits));
        }
}

QA(the_shipped_thresholds_are_this_decoders)
{
    const auto& row = thresholds()[7];
    const auto coding = phy::coding_for(row.code, phy::read_rate(row.rate));
    CPPUNIT_ASSERT_DOUBLES_EQUAL(
        row.snr_db[3], measure_threshold_db(coding, 4, threshold_error_rate, 3000), 0.06);
}

QA(a_convolutional_threshold_still_holds)
{
    const auto& c = convolutional::code_named("conv-3-2/3");
    CPPUNIT_ASSERT_DOUBLES_EQUAL(
        threshold_db(c, 4), measure_threshold_db(c, 4, 6000, 1000), 0.2);
}

QA(simulation_meets_the_closed_form_without_a_code)
{
    const auto& c = convolutional::code_named("uncoded");
    CPPUNIT_ASSERT_DOUBLES_EQUAL(
        threshold_db(c, 4), measure_threshold_db(c, 4, 6000, 1000), 0.15);
}

QA(bockelmann_takes_one_demand)
{
    const loading::problem channel{ { 1, 2 }, {}, {} };
    CPPUNIT_ASSERT_THROW(bockelmann(channel, { 2, 10 }), std::invalid_argument);
    CPPUNIT_ASSERT_THROW(bockelmann(channel, {}), std::invalid_argument);
}

} // namespace
} // namespace gr::aofdm::coded_loading
