// SPDX-License-Identifier: GPL-3.0-or-later
// What a frame says of its HARQ transmissions; see docs/air-format.md.
#pragma once

#include "support/bits.h"
#include "support/numbers.h"

#include <gnuradio/aofdm/phy/allocation.h>

namespace gr::aofdm::phy {

/// Ages and latencies on air count steps of so many samples, up to `most_age_steps`.
inline constexpr int age_step_samples = 256, most_age_steps = (1 << 24) - 2;
inline constexpr int max_transmissions = 255;

/// How a HARQ block, which is one frame's new data for one user, is cut into words.
///
/// A word is what the receiver asks for again. It has its own CRC-16, and is one
/// codeword, or several of a short code: 5G NR would call it a code block group.
struct block_format {
    static constexpr int crc_bytes = 2, most_words = 4096;
    static constexpr size_t most_bytes = 1 << 22;

    std::string code;
    bool is_shuffled = false;
    int codewords = 1; ///< In a word.
    int words = 1;
    size_t length = 0; ///< In bytes. Zeros fill the last words.

    size_t data_bytes() const { return divide_up<size_t>(length, words); }
    size_t word_bytes() const { return data_bytes() + crc_bytes; }

    bool operator==(const block_format& o) const
    {
        return code == o.code && is_shuffled == o.is_shuffled &&
               codewords == o.codewords && words == o.words && length == o.length;
    }
};

/// One transmission of some words of a block. It describes the block whole, so it is of
/// use to a receiver that has missed the earlier ones.
struct harq_part {
    static constexpr int most_bits = 1 << 23;

    uint16_t block = 0; ///< Counts the user's blocks, and wraps.
    block_format format;
    uint16_t sequence = 0; ///< How many PDUs the user has begun, up to the block's end.
    bool more = false;     ///< The user still had data waiting then.
    int age_steps = 0;     ///< Of the block's oldest packet, as this frame starts.

    std::vector<int> words; ///< Ascending.
    /// Each word sends `sent_bits` of its ring of coded bits, from `start` on.
    int start = 0, sent_bits = 0;
};

/// One user's HARQ transmissions in a frame.
struct harq_schedule {
    /// No block before this one will be sent again.
    uint16_t base = 0;
    std::vector<harq_part> parts;

    /// Of all the words, with their CRCs; and the coded bits that they take.
    size_t message_bytes() const;
    int64_t sent_bits() const;
};

void write_schedule(const harq_schedule& schedule, bit_writer& out);

/// \throws std::invalid_argument naming a field that is out of range.
harq_schedule read_schedule(bit_reader& in);

/// No part takes more bits of the extension, unless only some of its words are sent.
inline constexpr int part_description_bits = 160;

} // namespace gr::aofdm::phy
