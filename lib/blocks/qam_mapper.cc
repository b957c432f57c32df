// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_block.h"
#include "phy/payload_mapper.h"

#include <gnuradio/aofdm/qam_mapper.h>

namespace gr::aofdm {
namespace {

class qam_mapper_impl : public qam_mapper, public frame_block
{
public:
    explicit qam_mapper_impl(const phy::numerology& numerology)
        : gr::block("qam_mapper", streams<uint8_t>(), streams<sample>()),
          frame_block(tagging::passed_on, numerology.data_carriers().size()),
          d_carriers(numerology.data_carriers().size()),
          d_mapper(numerology)
    {
    }

private:
    bool begin(const tags::frame_info& frame) override
    {
        d_mapper.begin(frame);
        // Users come one after another, but share symbols, so all must have arrived.
        d_step = frame.head.users > 1 || frame.head.interleaved
                     ? frame.head.symbols
                     : symbols_in_a_piece(d_carriers);
        return frame.map && frame.head.symbols > 0;
    }

    std::optional<piece> next() override
    {
        const int symbols = std::min(d_step, d_mapper.symbols_left());
        if (symbols == 0)
            return {};
        return piece{ d_mapper.bits_for(symbols), symbols * d_carriers };
    }

    void process(piece size, inputs in, outputs out) override
    {
        d_mapper.map(static_cast<const uint8_t*>(in[0]),
                     static_cast<int>(size.out / d_carriers),
                     static_cast<sample*>(out[0]));
    }

    const size_t d_carriers;
    phy::payload_mapper d_mapper;
    int d_step = 1;
};

} // namespace

qam_mapper::sptr qam_mapper::make(const phy::numerology& numerology)
{
    return gnuradio::make_block_sptr<qam_mapper_impl>(numerology);
}

} // namespace gr::aofdm
