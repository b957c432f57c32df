// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::aofdm::link {

/// What became of the packets since the last frame: the `outcome` message.
struct outcome {
    int user = 0;
    int frame = 0;
    int64_t time = 0;
    int64_t delivered = 0, lost = 0;
    int64_t bytes = 0; ///< Of those delivered.
    /// Under HARQ: the receiver's message to the sender, as on air; and if the frame
    /// brought a new block, the fraction of its words that failed. Its header's extension
    /// may
    /// have been lost.
    std::vector<uint8_t> harq = {};
    std::optional<double> first_failed = {};
    bool lost_extension = false;
};

/// The outer loop. It raises the margin while more packets are lost than should be, and
/// lowers it while fewer are.
class outer_loop
{
public:
    double db() const { return d_db; }

    /// Takes the fraction that the loader reckoned on losing with its latest allocation.
    void expect(double loss);

    /// With a `target_loss` of 0, that fraction is the target.
    void add(const outcome& result, double target_loss);

    /// Under HARQ no packets are lost, so it goes by the words that need an increment.
    void add_first_transmission(double failed);

    /// The fraction of the recent header extensions.
    double extensions_lost() const { return d_extensions_lost; }
    void add_extension(bool is_lost)
    {
        d_extensions_lost += (is_lost - d_extensions_lost) / 32;
    }

private:
    double d_db = 0, d_expected = 0, d_extensions_lost = 0;
};

} // namespace gr::aofdm::link
