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
            if (!frame.head.has_harq)
                d_counters[user]->add_sent(frame.head.number, { first, next });
            else if (next != first)
                add_new_block(user,
                              frame.head.schedules[user].parts.back(),
                              &*first + (next - first));
        }
    }

    /// A new block is a user's last part, which ends at `end`.
    void add_new_block(size_t user, const phy::harq_part& part, const uint8_t* end)
    {
        if (d_newest[user] && phy::ahead(*d_newest[user], part.block) <= 0)
            return;
        d_newest[user] = part.block;
        const uint8_t* words = end - part.words.size() * part.format.word_bytes();
        d_counters[user]->add_sent(part.block, mac::payload_of(part.format, words), true);
    }

    const std::vector<ber_counter_ptr> d_counters;
    std::array<std::optional<uint16_t>, phy::max_users> d_newest;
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
        if (!frame.head.has_harq && frame.is != decltype(frame.is)::unfinished_block)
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
