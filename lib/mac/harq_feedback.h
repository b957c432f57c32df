// SPDX-License-Identifier: GPL-3.0-or-later
// What a HARQ receiver tells its sender; see docs/harq.md.
#pragma once

#include "phy/harq_part.h"

#include <algorithm>
#include <optional>

namespace gr::aofdm::mac {

/// A sender keeps at most so many of a user's blocks, and starts none once they hold so
/// many bytes.
inline constexpr size_t window_blocks = 1024, window_block_bytes = 8 << 20;

struct block_status {
    /// `lacking` counts these steps of a word's message bits. Its highest value stands
    /// for a word of which nothing is held.
    static constexpr int steps_in_a_word = 128, all_lacking = 255;

    uint16_t block = 0;
    uint8_t parts_heard = 0; ///< It wraps.
    int reach = 0;           ///< Where in the words' rings the last of those ended.
    /// The mutual information that each word lacks; 0 once it is decoded. Empty if all
    /// are.
    std::vector<uint8_t> lacking;
};

/// The receiver's whole state after a frame, so a lost message is made up for by the
/// next.
struct harq_feedback {
    uint32_t run = 0;   ///< The sender's.
    uint16_t frame = 0; ///< The last that was heard.
    uint16_t next = 0;  ///< All blocks before this one have been passed on.
    /// The fraction of the words that failed, if that frame brought a new block.
    std::optional<double> first_failed;
    /// That frame's header was heard, but not its extension.
    bool lost_extension = false;
    /// Each later block that was heard of, in order; or only the first of them.
    std::vector<block_status> blocks;
    bool is_whole = true;
};

/// It leaves out the last blocks, to take about `most_bytes`.
void write_harq_feedback(const harq_feedback& news,
                         bit_writer& out,
                         size_t most_bytes = 4096);

/// \throws std::invalid_argument if the data is no such message.
harq_feedback read_harq_feedback(bit_reader& in);

/// The CRC at the end of a word. Over the whole word it is 0.
uint16_t word_crc(const uint8_t* data, size_t size);

/// Cuts a block's `payload` into words, and the inverse.
bytes words_of(const phy::block_format& format, const bytes& payload);
bytes payload_of(const phy::block_format& format, const uint8_t* words);

/// A word decodes about when its mutual information reaches its `message` bits plus this,
/// for `heard` different coded bits. It fits the thresholds of 5G NR's longest codes at
/// every rate to 0.1 dB, for 1 word lost in 500.
inline double information_gap(double message, double heard)
{
    return 0.125 * std::sqrt(message * std::max(heard - message, 0.1 * message));
}

} // namespace gr::aofdm::mac
