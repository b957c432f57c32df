// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/frame_builder.h"
#include "mac/reassembler.h"
#include "support/qa.h"

namespace gr::aofdm::mac {
namespace {

QA(every_packet_is_delivered_intact_or_counted_as_lost)
{
    const phy::numerology numerology;
    phy::allocation asked = phy::fixed_allocation(48, "4:3/4");
    asked.frame_symbols = 100;
    const transmit_plan plan(asked, numerology);
    random_source random(3);

    constexpr int count = 70000; // The sequence number wraps.
    const auto content = [](int i) {
        return bytes(i % 997 ? 1 + i % 50 : 5000, i % 251);
    };
    frame_builder builder(numerology, 1, 2);
    for (int i = 0; i < count; i++)
        builder.add(0, content(i));

    reassembler receiver;
    packet_count total;
    int next = 0;
    bytes payload;
    while (builder.can_send(plan)) {
        const phy::frame f = builder.build(plan, payload);
        CPPUNIT_ASSERT(f.is_consistent());
        CPPUNIT_ASSERT_LESSEQUAL(int64_t{ 8000 }, frame_samples(numerology, f.head));
        const double luck = random.uniform();
        if (luck < 0.1 && f.head.more)
            continue;
        if (luck < 0.3)
            payload[random.next() % payload.size()] ^= 4;
        const auto got = receiver.add(
            f.head, 0, payload, [&](int, uint16_t sequence, const bytes& pdu) {
                next += static_cast<uint16_t>(sequence - next);
                CPPUNIT_ASSERT(pdu == content(next++));
            });
        total.delivered += got.delivered;
        total.lost += got.lost;
    }
    CPPUNIT_ASSERT(!receiver.awaits_more());
    CPPUNIT_ASSERT_EQUAL(int64_t{ count }, total.delivered + total.lost);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(0.11, static_cast<double>(total.lost) / count, 0.03);
}

QA(a_last_packet_whose_end_is_damaged_is_lost_at_once)
{
    phy::allocation asked = phy::fixed_allocation(48, "4:3/4");
    asked.frame_symbols = 100;
    const transmit_plan plan(asked, phy::numerology());
    frame_builder builder(phy::numerology(), 1, 2);
    builder.add(0, bytes(2000));
    reassembler receiver;
    int64_t lost = 0;
    for (bytes payload; builder.can_send(plan);) {
        const phy::header head = builder.build(plan, payload).head;
        payload.back() ^= !head.more;
        lost += receiver.add(head, 0, payload, [](int, uint16_t, const bytes&) {}).lost;
    }
    CPPUNIT_ASSERT(lost == 1 && !receiver.awaits_more());
}

QA(a_fragment_inside_a_damaged_packet_is_not_taken_for_one)
{
    const phy::header head;
    const bytes word = { 1, 2, 3 };
    bytes inner, payload;
    append_fragment(
        head, { fragment::data_type, false, 0, 0, 0, word.data(), word.size() }, inner);
    append_fragment(head,
                    { fragment::data_type, false, 0, 0, 0, inner.data(), inner.size() },
                    payload);
    payload.back() ^= 1;
    size_t position = 0;
    CPPUNIT_ASSERT(!next_fragment(head, 0, payload, position));
}

} // namespace
} // namespace gr::aofdm::mac
