// SPDX-License-Identifier: GPL-3.0-or-later
// Our codec for GNU Radio's FEC API: fec.extended_decoder, the BER curve generator and
// their kin. The arguments are those of `ldpc_encoder::make` and `ldpc_decoder::make`.
// Each block needs a definition of its own.
#pragma once

#include <gnuradio/aofdm/api.h>
#include <gnuradio/aofdm/fec/decoder_options.h>
#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

namespace gr::aofdm {

AOFDM_API gr::fec::generic_encoder::sptr ldpc_encoder_def(const std::string& code,
                                                          int sent_bits = 0);

/// The FEC API gives soft bits no scale, so here every algorithm rescales by default.
AOFDM_API gr::fec::generic_decoder::sptr ldpc_decoder_def(
    const std::string& code, fec::decoder_options options = {}, int sent_bits = 0);

} // namespace gr::aofdm
