// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/code_library.h"
#include "fec/word_coding.h"
#include "phy/frame.h"

#include <map>

namespace gr::aofdm::phy {

/// A message of any length, cut evenly into codewords that fill `sent_bits` exactly.
struct transport_block {
    user_coding coding;
    int64_t message_bits = 0;
    int64_t sent_bits = 0;
    size_t scrambler_start = 0;
    /// Only a placement by carrier reads these.
    map_ptr map = nullptr;
    size_t user = 0;
};

/// One user's payload.
transport_block payload_block(const frame& f, size_t user);

/// How many bits a transmitter sends for a message, so that it is as safe as a full
/// codeword of `coding`.
int64_t sent_bits_for(const user_coding& coding, int64_t message_bits);

/// Walks through the codewords of a block, a batch at a time.
class segmenter
{
public:
    void abandon() { d_batch.clear(); }
    bool done() const { return d_batch.empty(); }

    /// The total size of the batch whose turn it is.
    fec::codeword_size next() const { return d_total; }

protected:
    using coder_key = std::pair<std::string, bit_placement>;

    /// Names the code that the block's words use. For 5G NR that is the smallest that
    /// holds them.
    static coder_key key_of(const transport_block& block);

    void start(const transport_block& block, size_t batch);
    const std::vector<fec::codeword_size>& batch() const { return d_batch; }

    /// Under a placement by carrier, the block is one batch of whole words, and this says
    /// which of their bits each sent one is. Otherwise it is empty.
    std::vector<uint32_t> d_sources;

    /// Moves on to the next batch. First it calls `visit(first, count, scrambling bits)`
    /// for each stretch of this one's sent bits.
    template <typename Visit>
    void advance(Visit visit);

private:
    void fill_batch();

    transport_block d_block;
    int64_t d_index = 0, d_count = 0;
    size_t d_batch_size = 1;
    std::vector<fec::codeword_size> d_batch;
    fec::codeword_size d_total;
};

/// Encodes, rate-matches and scrambles. Bits are one to a byte.
class block_encoder : public segmenter
{
public:
    void begin(const transport_block& block);

    /// Reads `next().message_bits`, and writes `next().sent_bits`.
    void encode(const uint8_t* message, uint8_t* sent);

private:
    std::map<coder_key, std::unique_ptr<fec::word_encoder>> d_encoders;
    fec::word_encoder* d_encoder = nullptr;
    bytes d_messages, d_words;
};

/// The inverse of `block_encoder`.
class block_decoder : public segmenter
{
public:
    /// Its soft bits are true log-likelihood ratios, so by default it doesn't rescale.
    explicit block_decoder(fec::decoder_options options = {});

    void accept(const fec::code_ptr& code);

    /// Returns false for a custom code that wasn't accepted. The block then yields zeros.
    bool begin(const transport_block& block);
    /// The names of the accepted custom codes, with commas.
    std::string accepted() const;

    /// Reads `next().sent_bits` soft bits, and writes `next().message_bits`. Returns the
    /// result of each codeword.
    const std::vector<fec::decode_result>& decode(const float* llr, uint8_t* message);

private:
    fec::decoder_options d_options;
    std::map<std::string, fec::code_ptr> d_custom_codes;
    std::map<coder_key, std::unique_ptr<fec::word_decoder>> d_decoders;
    fec::word_decoder* d_decoder = nullptr;
    std::vector<fec::codeword_size> d_sizes;
    std::vector<float> d_llr, d_words;
    bytes d_messages;
    std::vector<fec::decode_result> d_results;
};

} // namespace gr::aofdm::phy
