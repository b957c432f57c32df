// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/min_sum.h"

namespace gr::aofdm::fec {

/// In bytes. The decoder's memory is laid out for this, whichever instruction set runs.
inline constexpr int widest_vector = 64;

/// Decodes one codeword in `memory`, with the best instruction set that the CPU has.
decode_result run_min_sum(const min_sum_decoder::schedule& plan,
                          decoder_options options,
                          int8_t* memory,
                          const float* llr,
                          uint8_t* message);

} // namespace gr::aofdm::fec
