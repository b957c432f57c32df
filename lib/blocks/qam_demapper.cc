// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_block.h"
#include "modulation/exact_demapper.h"
#include "phy/code_rates.h"
#include "phy/user_cells.h"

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
        d_cells.begin(frame, frame.user);
        d_grid = frame.pilots();
        d_is_exact = phy::is_convolutional(frame.map->plan().users[frame.user].code);
        d_carriers = frame.carriers;
        d_symbol = 0;
        d_held.resize(frame.head.interleaved ? frame.sent_bits(frame.user) : 0);
        return true;
    }

    std::optional<piece> next() override
    {
        d_step = std::min(d_grid.symbols - d_symbol, symbols_in_a_piece(d_carriers));
        if (d_step == 0)
            return {};
        const size_t cells = d_grid.data_symbols(d_symbol, d_step) * d_carriers;
        if (d_held.empty())
            return piece{ cells, d_cells.bits(d_symbol, d_step) };
        return piece{ cells, d_symbol + d_step == d_grid.symbols ? d_held.size() : 0 };
    }

    void process(piece size, inputs in, outputs out) override
    {
        const auto* points = static_cast<const sample*>(in[0]);
        const auto* snr = static_cast<const float*>(in[1]);
        auto* llr = d_held.empty() ? static_cast<float*>(out[0])
                                   : d_held.data() + d_cells.bits(0, d_symbol);
        for (const int end = d_symbol + d_step; d_symbol < end; d_symbol++) {
            if (!d_grid.has_data(d_symbol))
                continue;
            const auto& mapper = d_cells.mapper(d_symbol);
            d_is_exact ? demap_exactly(mapper, points, snr, llr)
                       : mapper.demap(points, snr, llr);
            llr += mapper.bits_per_symbol();
            points += d_carriers;
            snr += d_carriers;
        }
        if (!d_held.empty() && size.out > 0)
            d_cells.interleaver().deinterleave(d_held.data(),
                                               static_cast<float*>(out[0]));
    }

    phy::user_cells d_cells;
    phy::pilot_grid d_grid;
    bool d_is_exact = false;
    size_t d_carriers = 0;
    int d_symbol = 0, d_step = 0;
    /// The soft bits of an interleaved frame, as they were sent.
    std::vector<float> d_held;
};

} // namespace

qam_demapper::sptr qam_demapper::make()
{
    return gnuradio::make_block_sptr<qam_demapper_impl>();
}

} // namespace gr::aofdm
