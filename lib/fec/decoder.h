// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/ldpc_code.h"

#include <gnuradio/aofdm/fec/decoder_options.h>

#include <map>

namespace gr::aofdm::fec {

/// The reference is the plain loops that the vector code is held to.
enum class implementation { vector, reference };

std::vector<std::string> algorithm_names();

/// \throws std::invalid_argument naming the option that is wrong.
void validate(const decoder_options& options);

struct decode_result {
    bool ok;        ///< Every check holds, and no bit is still erased.
    int iterations; ///< How many were run.
};

class engine;

/// Decodes any code with any algorithm. A word's result is the same on every instruction
/// set, and whichever words come with it.
class decoder
{
public:
    explicit decoder(code_ptr code,
                     decoder_options options = {},
                     implementation kind = implementation::vector);
    decoder(decoder&&) noexcept;
    ~decoder();

    /// Reads n soft bits (positive means 1; 0 and NaN are erasures), and writes k message
    /// bits, for each of `count` words.
    void
    decode(const float* llr, size_t count, uint8_t* messages, decode_result* results);
    decode_result decode(const float* llr, uint8_t* message);

    /// The same for a word that is erased from bit `length` on, where `llr` may end.
    /// `length` is from `length_for`.
    decode_result decode_start(const float* llr, int length, uint8_t* message);
    /// How much of a word must be given, if its bits from `reach` on were not sent.
    int length_for(int reach) const;

    /// Words in batches of about this many decode fastest.
    size_t best_batch() const;

    const ldpc_code& code() const { return *d_code; }

private:
    struct batch;
    int count_unsent_layers(const float* llr) const;
    engine& engine_for(int unsent_layers, size_t words);
    void run(int unsent_layers, batch words);

    code_ptr d_code;
    decoder_options d_options;
    implementation d_kind;
    bool d_rescales;
    /// By how many layers they leave out, and whether their lanes are words.
    std::map<std::pair<int, bool>, std::unique_ptr<engine>> d_engines;
    std::vector<uint8_t> d_scratch;
};

} // namespace gr::aofdm::fec
