// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulation/symbol_mapper.h"
#include "phy/block_coding.h"

#include <vector>

namespace gr::aofdm::phy {

/// Carries a header or an annex: low-rate QPSK at power 1 on every data carrier.
class control_coder
{
public:
    control_coder(size_t carriers, size_t scrambler_start);

    /// The data carriers of `symbols` symbols, one after another. Valid until next time.
    const std::vector<sample>& encode(const bytes& message, int symbols);

    /// Forgets the symbols taken in so far.
    void clear() { d_llr.clear(); }

    /// Takes in one equalised symbol. `snr` is 1 over the noise on each carrier.
    void add_symbol(const sample* carriers, const float* snr);

    /// The likeliest message of `length` bytes, until next time. Its CRC says if it is
    /// right.
    const bytes& decode(size_t length);

private:
    transport_block block(size_t length, size_t sent_bits) const;

    size_t d_carriers, d_scrambler_start;
    modulation::symbol_mapper d_qpsk;
    block_encoder d_encoder;
    block_decoder d_decoder;
    bytes d_message, d_bits, d_sent;
    std::vector<float> d_llr;
    std::vector<sample> d_cells;
};

} // namespace gr::aofdm::phy
