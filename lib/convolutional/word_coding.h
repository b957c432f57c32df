// SPDX-License-Identifier: GPL-3.0-or-later
// Convolutional coding of words of any size, with the interleaver inside. A word has
// 1..`most_message_bits`, and at least as many sent bits; any other size, and an unknown
// name, throws std::invalid_argument.
#pragma once

#include "fec/word_coding.h"

#include <memory>
#include <string>

namespace gr::aofdm::convolutional {

std::unique_ptr<fec::word_encoder> make_word_encoder(const std::string& name);

/// Positive soft bits mean 1, and 0 and NaN are erasures. A result is `ok` if the
/// a-posteriori probabilities expect under half a wrong bit, so that the word is more
/// likely right than wrong. That trusts the soft bits to be log-likelihood ratios.
std::unique_ptr<fec::word_decoder> make_word_decoder(const std::string& name);

} // namespace gr::aofdm::convolutional
