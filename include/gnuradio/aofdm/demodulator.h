// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/api.h>
#include <gnuradio/aofdm/phy/numerology.h>
#include <gnuradio/block.h>

namespace gr::aofdm {

/// Finds frames, reads their header and map, and corrects timing, frequency and phase.
///
/// In: samples at any level; their tags are ignored. Out: each symbol's data carriers and
/// then its pilots, under a frame tag.
class AOFDM_API demodulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<demodulator>;

    /// \param user Whose payload the blocks that follow will decode.
    /// \param lockstep For a simulated loop: send progress marks to the feedback ports.
    static sptr make(const phy::numerology& numerology = phy::numerology(),
                     int user = 0,
                     bool lockstep = false);

    /// Skips the frames of one transmitter, such as this radio's own.
    virtual void ignore(int source, int epoch) = 0;
    virtual uint64_t frames_ignored() const = 0;

    /// Frames with a good header.
    virtual uint64_t frames() const = 0;
    /// Those among them whose map never arrived.
    virtual uint64_t frames_without_map() const = 0;
    /// Those whose signal was lost on the way.
    virtual uint64_t frames_cut_short() const = 0;
    /// Frames that are malformed, or of a newer format.
    virtual uint64_t frames_refused() const = 0;
    /// Preambles without a good header. Noise makes a few.
    virtual uint64_t bad_headers() const = 0;
};

} // namespace gr::aofdm
