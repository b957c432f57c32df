// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/api.h>
#include <gnuradio/aofdm/link/loader_options.h>
#include <gnuradio/aofdm/phy/numerology.h>
#include <gnuradio/block.h>

namespace gr::aofdm {

/// Picks bits, power, code rate and frame length for one user.
///
/// In: messages `csi` and `outcome`. Out: an `allocation` for each report.
/// A plain vector of gains serves as a report too: on `csi`, or as the tag
/// `ofdm_sync_chan_taps` on an optional stream of complex vectors of the FFT's size. It
/// has an entry for each data carrier, or for each bin with DC in the middle.
class AOFDM_API loader : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<loader>;

    static sptr make(const phy::numerology& numerology = phy::numerology(),
                     const link::loader_options& options = {});

    virtual link::loader_options options() const = 0;

    /// Takes effect with the next report. Whether it waits for outcomes can't change.
    virtual void set_options(const link::loader_options& options) = 0;

    virtual link::loader_status status() const = 0;

    /// Why the last report that got no allocation failed; empty if none has.
    virtual std::string last_error() const = 0;
};

} // namespace gr::aofdm
