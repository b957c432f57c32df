// SPDX-License-Identifier: GPL-3.0-or-later
// Maps and headers. python/aofdm/qa/test_air_format.py holds their bytes to
// the specification.
#include "phy/frame.h"
#include "support/qa.h"

#include <numeric>

namespace gr::aofdm::phy {
namespace {

allocation random_allocation(random_source& random, size_t carriers, int users)
{
    allocation plan;
    plan.users.assign(users, { "wifi-648-3/4", 400, 500, bit_placement::in_order });
    plan.training_period = 50;
    for (size_t k = 0; k < carriers; k++) {
        plan.bits.push_back(k == 0 ? 12 : static_cast<int>(random.next() % 13));
        plan.power.push_back(plan.bits[k] ? from_db(140 * random.uniform() - 85) : 0);
        plan.user.push_back(plan.bits[k] ? static_cast<int>(random.next() % users) : 0);
    }
    return plan;
}

QA(a_map_keeps_an_allocation_and_its_total_power)
{
    random_source random(1);
    for (const auto& [carriers, users] : { std::pair(6UL, 1), { 48, 3 }, { 8190, 64 } }) {
        const allocation asked = random_allocation(random, carriers, users);
        const carrier_map map(encode_map(asked, carriers), carriers);
        const allocation& got = map.plan();
        CPPUNIT_ASSERT(got.bits == asked.bits && got.user == asked.user);
        CPPUNIT_ASSERT_EQUAL(50, got.training_period);
        CPPUNIT_ASSERT_EQUAL(std::string("wifi-648-3/4"), got.users.back().code);
        CPPUNIT_ASSERT_EQUAL(400, got.users.back().message_bits);
        CPPUNIT_ASSERT_EQUAL(500, got.users.back().sent_bits);
        CPPUNIT_ASSERT(got.users.back().placement == bit_placement::in_order);
        for (size_t k = 0; k < carriers; k++)
            if (asked.bits[k] > 0)
                CPPUNIT_ASSERT_DOUBLES_EQUAL(
                    to_db(asked.power[k]), to_db(got.power[k]), 0.5);
        const auto total = [](const allocation& a) {
            return to_db(std::reduce(a.power.begin(), a.power.end()));
        };
        CPPUNIT_ASSERT_DOUBLES_EQUAL(total(asked), total(got), 0.008);
        CPPUNIT_ASSERT_LESSEQUAL(longest_map(carriers), map.wire().size());
    }
}

QA(a_damaged_map_is_refused_or_is_still_a_sane_one)
{
    random_source random(2);
    const bytes good = encode_map(random_allocation(random, 48, 2), 48);
    int refused = 0;
    for (int trial = 0; trial < 5000; trial++) {
        bytes wire = good;
        wire[random.next() % wire.size()] = random.next();
        wire.resize(wire.size() - random.next() % 2);
        try {
            const carrier_map map(wire, 48);
            CPPUNIT_ASSERT_EQUAL(size_t{ 48 }, map.plan().bits.size());
            CPPUNIT_ASSERT_EQUAL(map.bits_per_symbol(0), map.mapper(0).bits_per_symbol());
        } catch (const std::invalid_argument&) {
            refused++;
        }
    }
    CPPUNIT_ASSERT(refused > 1000);
}

QA(inner_codes_have_a_place_in_the_map_and_are_refused)
{
    allocation plan = fixed_allocation(48, "2:1/2");
    plan.inner_code.assign(48, 3);
    const bytes wire = encode_map(plan, 48);
    CPPUNIT_ASSERT_THROW(carrier_map(wire, 48), std::invalid_argument);
}

QA(a_header_survives_and_any_flipped_bit_is_caught)
{
    for (int version = 1; version <= air_version; version++) {
        header head{
            version, true,       false, 2,    200, 60000,
            65535,   0xdeadbeef, 2,     2000, 3,   { { 70000, 9 }, { 5, 65000 } }
        };
        size_extension(head);
        const bytes wire = encode_header(head),
                    header_extension = encode_header_extension(head, { 1, 2, 3 });
        header got = decode_header(wire).value();
        CPPUNIT_ASSERT(decode_header_extension(header_extension, got).value() ==
                       bytes({ 1, 2, 3 }));
        CPPUNIT_ASSERT(got.turn && !got.more && got.source == 200 &&
                       got.map_hash == 0xdeadbeef);
        CPPUNIT_ASSERT(got.user_infos[0].length == 70000 &&
                       got.user_infos[1].sequence == 65000);
        CPPUNIT_ASSERT(encode_header(got) == wire);
        for (size_t bit = 0; bit < 8 * wire.size(); bit++) {
            bytes damaged = wire;
            damaged[bit / 8] ^= 1 << bit % 8;
            CPPUNIT_ASSERT(!decode_header(damaged));
        }
    }
}

} // namespace
} // namespace gr::aofdm::phy
