// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/ldpc_code.h"

namespace gr::aofdm::fec {

/// Encodes any code. Bits are one to a byte, and only the lowest bit of a byte counts.
class encoder
{
public:
    explicit encoder(code_ptr code);

    /// Reads k bits and writes n, for each of `count` words.
    void encode(const uint8_t* messages, uint8_t* words, size_t count = 1);

    /// \throws std::invalid_argument if a byte of `messages` is neither 0 nor 1.
    void encode_checked(const uint8_t* messages, uint8_t* words, size_t count);

    /// Like `encode`, for one word, of whose n bits only the first `wanted` need be
    /// right.
    void encode_start(const uint8_t* message, uint8_t* word, int wanted);

    const ldpc_code& code() const { return *d_code; }

private:
    void encode_up_to_eight(const uint8_t* messages, uint8_t* words, size_t count);

    code_ptr d_code;
    const block_solver* d_blocks;
    std::vector<uint8_t> d_bits, d_message;
    bit_matrix d_guesses{ 0, 0 };
};

} // namespace gr::aofdm::fec
