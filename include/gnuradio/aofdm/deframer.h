// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/api.h>
#include <gnuradio/block.h>

#include <map>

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
    /// Whether a packet is half received, the last frame said that more would follow, or
    /// the stream ended while HARQ still had words to complete.
    virtual bool awaits_more() const = 0;

    /// How many packets took how many samples to be delivered, rounded down by under 1%.
    /// That counts from the start of their first frame; under HARQ, from their arrival at
    /// the framer, unless they came in a stream.
    virtual std::map<int64_t, uint64_t> latencies() const = 0;
};

} // namespace gr::aofdm
