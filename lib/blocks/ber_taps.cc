// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ber_taps.h"

#include "blocks/frame_sink.h"

namespace gr::aofdm {
namespace {

class sent_tap : public frame_sink
{
public:
    explicit sent_tap(std::vector<ber_counter_ptr> counters)
        : gr::block("sent_tap", streams<uint8_t>(), optional_stream<uint8_t>()),
          d_counters(std::move(counters))
    {
    }

private:
    size_t payload_bytes(const tags::frame_info& frame) const override
    {
        size_t size = 0;
        for (const phy::user_info& part : frame.head.user_infos)
            size += part.length;
        return size;
    }

    void unpack(const tags::frame_info& frame, const bytes& payload) override
    {
        auto next = payload.begin();
        const auto& user_infos = frame.head.user_infos;
        for (size_t user = 0; user < d_counters.size(); user++) {
            const auto first = next;
            next += user < user_infos.size() ? user_infos[user].length : 0;
            d_counters[user]->add_sent(frame.head.number, { first, next });
        }
    }

    const std::vector<ber_counter_ptr> d_counters;
};

class decoded_tap : public frame_sink
{
public:
    explicit decoded_tap(ber_counter_ptr counter)
        : gr::block("decoded_tap", streams<uint8_t>(), optional_stream<uint8_t>()),
          d_counter(std::move(counter))
    {
    }

private:
    void unpack(const tags::frame_info& frame, const bytes& payload) override
    {
        d_counter->add_decoded(frame.head.number, payload);
    }

    const ber_counter_ptr d_counter;
};

} // namespace

gr::block_sptr make_sent_tap(std::vector<ber_counter_ptr> counters)
{
    return gnuradio::make_block_sptr<sent_tap>(std::move(counters));
}

gr::block_sptr make_decoded_tap(ber_counter_ptr counter)
{
    return gnuradio::make_block_sptr<decoded_tap>(std::move(counter));
}

} // namespace gr::aofdm
