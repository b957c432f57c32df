// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/rate_matching.h"

namespace gr::aofdm::fec {

/// How one code is used outside the link: on streams, on PDUs, and in the FEC API.
struct plain_format {
    /// With `sent_bits` of 0 a codeword is all n columns of H.
    /// \throws std::invalid_argument if the code can't be loaded, or can't have that
    /// size.
    plain_format(const std::string& name, int sent_bits);

    /// Whole codewords, and then a shortened one that has as many parity bits.
    std::vector<codeword_format> words_for_message(size_t bits) const;
    /// \throws std::invalid_argument if no message gives that many.
    std::vector<codeword_format> words_for_sent(size_t bits) const;

    code_ptr code;
    matching_options matching;
    codeword_format whole;
};

} // namespace gr::aofdm::fec
