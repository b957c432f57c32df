// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tally_taps.h"

#include "blocks/frame_sink.h"

namespace gr::aofdm {
namespace {

class sent_tap : public frame_sink
{
public:
    explicit sent_tap(std::vector<tally_ptr> tallies)
        : gr::block("sent_tap", streams<uint8_t>(), optional_stream<uint8_t>()),
          d_tallies(std::move(tallies))
    {
    }

private:
    size_t payload_bytes(const tags::frame_info& frame) const override
    {
        size_t size = 0;
        for (const phy::share& part : frame.head.shares)
            size += part.length;
        return size;
    }

    void unpack(const tags::frame_info& frame, const bytes& payload) override
    {
        auto next = payload.begin();
        const auto& shares = frame.head.shares;
        for (size_t user = 0; user < d_tallies.size(); user++) {
            const auto first = next;
            next += user < shares.size() ? shares[user].length : 0;
            d_tallies[user]->add_sent(frame.head.number, { first, next });
        }
    }

    const std::vector<tally_ptr> d_tallies;
};

class decoded_tap : public frame_sink
{
public:
    explicit decoded_tap(tally_ptr tally)
        : gr::block("decoded_tap", streams<uint8_t>(), optional_stream<uint8_t>()),
          d_tally(std::move(tally))
    {
    }

private:
    void unpack(const tags::frame_info& frame, const bytes& payload) override
    {
        d_tally->add_decoded(frame.head.number, payload);
    }

    const tally_ptr d_tally;
};

} // namespace

gr::block_sptr make_sent_tap(std::vector<tally_ptr> tallies)
{
    return gnuradio::make_block_sptr<sent_tap>(std::move(tallies));
}

gr::block_sptr make_decoded_tap(tally_ptr tally)
{
    return gnuradio::make_block_sptr<decoded_tap>(std::move(tally));
}

} // namespace gr::aofdm
