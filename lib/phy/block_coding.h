// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/encoder.h"
#include "fec/min_sum.h"
#include "fec/rate_matching.h"
#include "phy/frame.h"

#include <map>

namespace gr::aofdm::phy {

/// A message of any length, cut evenly into codewords that fill `sent_bits` exactly.
struct coded_block {
    user_coding coding;
    int64_t message_bits = 0;
    int64_t sent_bits = 0;
    size_t scrambler_start = 0;
};

/// One user's payload.
coded_block payload_block(const frame& f, size_t user);

/// How many bits a transmitter sends for a message, so that it is as safe as a full
/// codeword of `coding`.
int64_t sent_bits_for(const user_coding& coding, int64_t message_bits);

/// Walks through the codewords of a block.
class codeword_walk
{
public:
    void begin(const coded_block& block);
    void abandon() { d_index = d_count; }
    bool done() const { return d_index == d_count; }

    /// The size of the codeword whose turn it is.
    fec::codeword_size next() const;

protected:
    /// Moves on to the next codeword. For each stretch of this one's sent bits, calls
    /// `visit(first, count, places in the codeword, scrambling bits)`.
    template <typename Visit>
    void advance(Visit visit);

    const coded_block& block() const { return d_block; }

private:
    coded_block d_block;
    int64_t d_index = 0, d_count = 0;
    std::map<std::pair<std::string, bit_placement>, fec::rate_matcher> d_matchers;
    fec::rate_matcher* d_matcher = nullptr;
};

/// Encodes, rate-matches and scrambles. Bits are one to a byte.
class block_encoder : public codeword_walk
{
public:
    /// Reads `next().message_bits`, and writes `next().sent_bits`.
    void encode(const uint8_t* message, uint8_t* sent);

private:
    std::map<std::string, fec::encoder> d_encoders;
    bytes d_message, d_word;
};

/// The inverse of `block_encoder`.
class block_decoder : public codeword_walk
{
public:
    explicit block_decoder(fec::decoder_options options = {});

    /// Reads `next().sent_bits` soft bits, and writes `next().message_bits`.
    fec::decode_result decode(const float* llr, uint8_t* message);

private:
    fec::decoder_options d_options;
    std::map<std::string, fec::min_sum_decoder> d_decoders;
    std::vector<float> d_word;
    bytes d_message;
};

} // namespace gr::aofdm::phy
