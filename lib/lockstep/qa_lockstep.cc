// SPDX-License-Identifier: GPL-3.0-or-later
#include "lockstep/ber_counter.h"
#include "lockstep/plan_schedule.h"
#include "support/qa.h"

namespace gr::aofdm::lockstep {
namespace {

QA(a_ber_counter_counts_wrong_bits_and_half_of_those_that_never_came)
{
    ber_counter counter;
    counter.add_decoded(65534, { 0x0f, 0xff });
    for (const uint16_t frame : { 65534, 65535, 0, 1 })
        counter.add_sent(frame, { 0x01, 0xff });
    counter.add_decoded(0, { 0x01, 0xfe });
    CPPUNIT_ASSERT_EQUAL(int64_t{ 64 }, counter.bits());
    CPPUNIT_ASSERT_EQUAL(3.0 + 8 + 1 + 8, counter.errors());
}

QA(an_allocation_applies_from_its_time_until_it_lapses)
{
    const auto plan = [](const char* mode) {
        return mac::transmit_plan(phy::fixed_allocation(48, mode), phy::numerology());
    };
    plan_schedule schedule;
    const auto bits_at = [&](int64_t time) {
        const auto current = schedule.advance(time);
        return current ? current->map->plan().bits[0] : 1;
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
} // namespace gr::aofdm::lockstep
