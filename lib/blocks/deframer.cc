// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/dictionary.h"
#include "blocks/frame_block.h"
#include "blocks/messages.h"
#include "phy/reassembler.h"

#include <gnuradio/aofdm/deframer.h>

#include <map>

namespace gr::aofdm {
namespace {

constexpr size_t bytes_in_a_piece = 256;

class deframer_impl : public deframer, public frame_block
{
public:
    deframer_impl()
        : gr::block("deframer", streams<uint8_t>(), optional_stream<uint8_t>()),
          frame_block(tagging::consumed)
    {
        message_port_register_out(ports::pdus);
        message_port_register_out(ports::outcome);
    }

    uint64_t packets_ok() const override { return d_packets_ok; }
    uint64_t bytes_ok() const override { return d_bytes_ok; }
    uint64_t packets_lost() const override { return d_packets_lost; }
    bool awaits_more() const override { return d_awaits_more; }

private:
    bool begin(const tags::frame_info& frame) override
    {
        d_frame = frame;
        d_payload.resize(frame.message_bits(frame.user) / 8);
        d_filled = 0;
        d_intact.clear();
        if (!frame.has_payload())
            unpack();
        return frame.has_payload();
    }

    std::optional<piece> next() override
    {
        if (d_filled < d_payload.size())
            return piece{ 8 * std::min(d_payload.size() - d_filled, bytes_in_a_piece),
                          0 };
        if (!d_intact.empty())
            return piece{ 0, d_intact.size() };
        return {};
    }

    void process(piece size, inputs in, outputs out) override
    {
        if (size.in == 0) {
            std::copy(d_intact.begin(), d_intact.end(), static_cast<uint8_t*>(out[0]));
            d_intact.clear();
            return;
        }
        pack_bits(static_cast<const uint8_t*>(in[0]), size.in / 8, &d_payload[d_filled]);
        d_filled += size.in / 8;
        if (d_filled == d_payload.size())
            unpack();
    }

    void pass_mark(const pmt::pmt_t& mark) override
    {
        message_port_pub(ports::outcome, mark);
    }

    void publish(uint16_t sequence, const bytes& pdu)
    {
        const auto metadata =
            make_dictionary({ { "source", pmt::from_long(d_frame.head.source) },
                              { "user", pmt::from_long(d_frame.user) },
                              { "sequence", pmt::from_long(sequence) } });
        message_port_pub(ports::pdus,
                         pmt::cons(metadata, pmt::init_u8vector(pdu.size(), pdu)));
    }

    void unpack()
    {
        const bool is_wanted = !pmt::is_null(message_subscribers(ports::pdus));
        int64_t size = 0;
        auto& reassembler = d_sources[d_frame.head.source];
        const auto count = reassembler.add(
            d_frame.head,
            d_frame.user,
            d_payload,
            [&](uint16_t sequence, const bytes& pdu) {
                size += static_cast<int64_t>(pdu.size());
                if (is_wanted)
                    publish(sequence, pdu);
                if (has_output())
                    d_intact.insert(d_intact.end(), pdu.begin(), pdu.end());
            });
        d_packets_ok += count.delivered;
        d_packets_lost += count.lost;
        d_bytes_ok += size;
        d_awaits_more = reassembler.awaits_more();
        const link::outcome result{ d_frame.user,    d_frame.head.number, d_frame.time,
                                    count.delivered, count.lost,          size };
        message_port_pub(ports::outcome, messages::to_pmt(result));
    }

    tags::frame_info d_frame;
    bytes d_payload;
    size_t d_filled = 0;
    bytes d_intact; ///< For the byte stream.
    std::map<uint8_t, phy::reassembler> d_sources;
    std::atomic<uint64_t> d_packets_ok = 0, d_bytes_ok = 0, d_packets_lost = 0;
    std::atomic<bool> d_awaits_more = false;
};

} // namespace

deframer::sptr deframer::make() { return gnuradio::make_block_sptr<deframer_impl>(); }

} // namespace gr::aofdm
