// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_sink.h"
#include "blocks/messages.h"
#include "mac/reassembler.h"

#include <gnuradio/aofdm/deframer.h>

#include <map>

namespace gr::aofdm {
namespace {

class deframer_impl : public deframer, public frame_sink
{
public:
    deframer_impl()
        : gr::block("deframer", streams<uint8_t>(), optional_stream<uint8_t>())
    {
        message_port_register_out(ports::outcome);
    }

    uint64_t packets_ok() const override { return d_packets_ok; }
    uint64_t bytes_ok() const override { return d_bytes_ok; }
    uint64_t packets_lost() const override { return d_packets_lost; }
    bool awaits_more() const override { return d_awaits_more; }

private:
    void pass_mark(const pmt::pmt_t& mark) override
    {
        message_port_pub(ports::outcome, mark);
    }

    void unpack(const tags::frame_info& frame, const bytes& payload) override
    {
        link::outcome result{ frame.user, frame.head.number, frame.time };
        auto& reassembler = d_sources[frame.head.source];
        const auto take = [&](int type, uint16_t sequence, const bytes& pdu) {
            if (type != mac::fragment::data_type)
                return;
            result.delivered++;
            result.bytes += static_cast<int64_t>(pdu.size());
            deliver(pdu, sequence);
        };
        result.lost = reassembler.add(frame.head, frame.user, payload, take).lost;
        d_packets_ok += result.delivered;
        d_packets_lost += result.lost;
        d_bytes_ok += result.bytes;
        d_awaits_more = reassembler.awaits_more();
        message_port_pub(ports::outcome, messages::to_pmt(result));
    }

    std::map<uint8_t, mac::reassembler> d_sources;
    std::atomic<uint64_t> d_packets_ok = 0, d_bytes_ok = 0, d_packets_lost = 0;
    std::atomic<bool> d_awaits_more = false;
};

} // namespace

deframer::sptr deframer::make() { return gnuradio::make_block_sptr<deframer_impl>(); }

} // namespace gr::aofdm
