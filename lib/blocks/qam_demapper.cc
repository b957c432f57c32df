// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_block.h"
#include "modulation/exact_demapper.h"
#include "phy/code_rates.h"

#include <gnuradio/aofdm/qam_demapper.h>

namespace gr::aofdm {
namespace {

class qam_demapper_impl : public qam_demapper, public frame_block
{
public:
    qam_demapper_impl()
        : gr::block("qam_demapper", streams<sample, float>(), streams<float>()),
          frame_block(tagging::passed_on)
    {
    }

private:
    bool begin(const tags::frame_info& frame) override
    {
        if (!frame.has_payload())
            return false;
        d_mapper = frame.map->mapper(frame.user);
        d_is_exact = phy::is_convolutional(frame.map->plan().users[frame.user].code);
        d_carriers = frame.carriers;
        d_symbols_left = frame.data_symbols();
        return true;
    }

    std::optional<piece> next() override
    {
        const size_t symbols = std::min(d_symbols_left, symbols_in_a_piece(d_carriers));
        if (symbols == 0)
            return {};
        return piece{ symbols * d_carriers, symbols * d_mapper.bits_per_symbol() };
    }

    void process(piece size, inputs in, outputs out) override
    {
        const auto* points = static_cast<const sample*>(in[0]);
        const auto* snr = static_cast<const float*>(in[1]);
        auto* llr = static_cast<float*>(out[0]);
        for (size_t cell = 0; cell < size.in; cell += d_carriers, d_symbols_left--) {
            if (d_is_exact)
                demap_exactly(d_mapper, points + cell, snr + cell, llr);
            else
                d_mapper.demap(points + cell, snr + cell, llr);
            llr += d_mapper.bits_per_symbol();
        }
    }

    modulation::symbol_mapper d_mapper;
    bool d_is_exact = false;
    size_t d_carriers = 0;
    int d_symbols_left = 0;
};

} // namespace

qam_demapper::sptr qam_demapper::make()
{
    return gnuradio::make_block_sptr<qam_demapper_impl>();
}

} // namespace gr::aofdm
