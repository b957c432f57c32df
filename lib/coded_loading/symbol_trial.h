// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/word_coding.h"
#include "modulation/symbol_mapper.h"
#include "support/bits.h"
#include "support/monte_carlo.h"

namespace gr::aofdm::coded_loading {

/// Bockelmann's system (Fig. 1): one word fills one OFDM symbol, meets white noise, and
/// is demapped and decoded exactly.
class symbol_trial
{
public:
    /// Each carrier has 0..12 `bits`.
    /// \throws std::invalid_argument if they hold no message.
    symbol_trial(const std::string& code, const std::vector<int>& bits);

    /// With `snr` on each carrier. The seed alone decides the message and the noise.
    word_batch send(const std::vector<float>& snr, uint64_t seed);

private:
    modulation::symbol_mapper d_mapper;
    fec::codeword_format d_size;
    std::unique_ptr<fec::word_encoder> d_encoder;
    std::unique_ptr<fec::word_decoder> d_decoder;
    bytes d_message, d_sent, d_decoded;
    std::vector<sample> d_cells;
    std::vector<float> d_llr;
};

} // namespace gr::aofdm::coded_loading
