// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/api.h>
#include <gnuradio/aofdm/link/transceiver_options.h>
#include <gnuradio/aofdm/phy/numerology.h>
#include <gnuradio/hier_block2.h>

namespace gr::aofdm {

/// One end of a two-way link, whose feedback travels in the reverse frames.
///
/// In: samples from a radio; the message `pdus`, of 1..65531 bytes.
/// Out: samples to the radio; messages `pdus`, and for a live view `csi`, `allocation`,
/// `outcome`, `queue` and `constellation`.
class AOFDM_API transceiver : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<transceiver>;

    static sptr make(const phy::numerology& numerology = phy::numerology(),
                     const link::transceiver_options& options = {});

    /// Like a PDU, but where the queue is full it returns false and counts no drop.
    virtual bool offer(const std::vector<uint8_t>& packet) = 0;

    virtual link::transceiver_counters counters() const = 0;
};

} // namespace gr::aofdm
