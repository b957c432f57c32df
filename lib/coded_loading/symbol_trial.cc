// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/symbol_trial.h"

#include "channel/noise.h"
#include "convolutional/codes.h"
#include "convolutional/word_coding.h"
#include "modulation/exact_demapper.h"
#include "support/check.h"

namespace gr::aofdm::coded_loading {

symbol_trial::symbol_trial(const std::string& code, const std::vector<int>& bits)
    : d_encoder(convolutional::make_word_encoder(code)),
      d_decoder(convolutional::make_word_decoder(code)),
      d_cells(bits.size())
{
    for (const int each : bits)
        in_range("an entry of bits", each, 0, modulation::max_bits);
    d_mapper = { bits, std::vector<double>(bits.size(), 1) };
    const int sent_bits = d_mapper.bits_per_symbol();
    d_size = { convolutional::message_bits_for(code, sent_bits), sent_bits };
    if (d_size.message_bits == 0)
        refuse(sent_bits,
               " bits hold no message: ",
               code,
               " needs ",
               convolutional::sent_bits_for(code, 1));
    d_message.resize(round_up(d_size.message_bits, 64));
    d_decoded.resize(d_size.message_bits);
    d_sent.resize(sent_bits);
    d_llr.resize(sent_bits);
}

word_batch symbol_trial::send(const std::vector<float>& snr, uint64_t seed)
{
    if (snr.size() != d_cells.size())
        refuse("snr has ", snr.size(), " entries, but bits has ", d_cells.size());
    random_source random(seed);
    for (size_t first = 0; first < d_message.size(); first += 64) {
        const uint64_t drawn = random.next();
        for (size_t i = 0; i < 64; i++)
            d_message[first + i] = drawn >> i & 1;
    }
    d_encoder->encode(&d_size, 1, d_message.data(), d_sent.data());
    d_mapper.map(d_sent.data(), d_cells.data());

    channels::white_noise noise(random.next());
    for (size_t k = 0; k < d_cells.size(); k++)
        noise.add(&d_cells[k], 1, snr[k] > 0 ? 1 / snr[k] : 0);

    modulation::demap_exactly(d_mapper, d_cells.data(), snr.data(), d_llr.data());
    fec::decode_result result{};
    d_decoder->decode(&d_size, 1, d_llr.data(), d_decoded.data(), &result);
    return { d_message.data(), d_decoded.data(), d_decoded.size() };
}

} // namespace gr::aofdm::coded_loading
