// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/api.h>
#include <gnuradio/block.h>

namespace gr::aofdm {

/// Recovers PDUs from decoded frames, and counts those that are lost.
///
/// In: message bits under a frame tag.
/// Out: messages `pdus` and `outcome`; optionally the intact packets as a byte stream.
class AOFDM_API deframer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<deframer>;

    static sptr make();

    virtual uint64_t packets_ok() const = 0;
    virtual uint64_t bytes_ok() const = 0;
    /// Counted from the transmitter's first packet, by the sequence numbers.
    virtual uint64_t packets_lost() const = 0;
    /// Whether a packet is half received, or the last frame said that more would follow.
    virtual bool awaits_more() const = 0;
};

} // namespace gr::aofdm
