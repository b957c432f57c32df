// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/control_coding.h"

namespace gr::aofdm::phy {

control_coder::control_coder(size_t carriers, size_t scrambler_start)
    : d_carriers(carriers),
      d_scrambler_start(scrambler_start),
      d_qpsk(std::vector<int>(carriers, 2), std::vector<double>(carriers, 1)),
      d_decoder({ "min-sum", 40 })
{
}

transport_block control_coder::block(size_t length, size_t sent_bits) const
{
    return { { "wifi-648-1/2", control_message_bits },
             static_cast<int64_t>(8 * length),
             static_cast<int64_t>(sent_bits),
             d_scrambler_start };
}

const std::vector<sample>& control_coder::encode(const bytes& message, int symbols)
{
    d_bits.resize(8 * message.size());
    d_cells.resize(symbols * d_carriers);
    d_sent.resize(2 * d_cells.size());
    unpack_bits(message.data(), message.size(), d_bits.data());

    d_encoder.encode(block(message.size(), d_sent.size()), d_bits.data(), d_sent.data());
    for (size_t cell = 0; cell < d_cells.size(); cell += d_carriers)
        d_qpsk.map(&d_sent[2 * cell], &d_cells[cell]);
    return d_cells;
}

void control_coder::add_symbol(const sample* carriers, const float* snr)
{
    const size_t first = d_llr.size();
    d_llr.resize(first + 2 * d_carriers);
    d_qpsk.demap(carriers, snr, &d_llr[first]);
}

const bytes& control_coder::decode(size_t length)
{
    d_bits.resize(8 * length);
    d_decoder.decode_once(block(length, d_llr.size()), d_llr.data(), d_bits.data());
    d_message.resize(length);
    pack_bits(d_bits.data(), length, d_message.data());
    return d_message;
}

} // namespace gr::aofdm::phy
