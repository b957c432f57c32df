// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/api.h>
#include <gnuradio/aofdm/link/loader_options.h>
#include <gnuradio/aofdm/phy/numerology.h>
#include <gnuradio/block.h>

namespace gr::aofdm {

/// Picks bits, power, code rate and frame length for the most goodput, for one user.
///
/// In: messages `csi` and `outcome`. Out: an `allocation` for each report.
class AOFDM_API loader : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<loader>;

    static sptr make(const phy::numerology& shape = phy::numerology(),
                     const link::loader_options& options = {});

    /// Both take effect with the next report. An empty `mode` adapts.
    virtual void set_fixed(const std::string& mode) = 0;
    virtual void set_margin_db(double margin_db) = 0;
};

} // namespace gr::aofdm
