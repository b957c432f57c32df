// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/api.h>
#include <gnuradio/aofdm/phy/numerology.h>
#include <gnuradio/aofdm/phy/shaping.h>
#include <gnuradio/block.h>

namespace gr::aofdm {

/// Adds preamble, header, map and pilots, and goes to the time domain.
///
/// In: data carriers under a frame tag. Out: samples of RMS 0.25, none above 1. Each
/// frame starts with a `packet_len` tag, which counts its samples.
class AOFDM_API modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<modulator>;

    static sptr make(const phy::numerology& numerology = phy::numerology(),
                     const phy::shaping& options = {});
};

} // namespace gr::aofdm
