// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/api.h>
#include <gnuradio/aofdm/link/scheduler_options.h>
#include <gnuradio/aofdm/phy/numerology.h>
#include <gnuradio/block.h>

namespace gr::aofdm {

/// Shares the carriers among several users, and picks each one's bits, power and code
/// rate.
///
/// In: messages `csi` and `outcome` from all users, and optionally the framer's `queue`.
/// Out: `allocation`.
class AOFDM_API scheduler : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<scheduler>;

    static sptr make(const phy::numerology& numerology = phy::numerology(),
                     const link::scheduler_options& options = {});

    virtual link::scheduler_options options() const = 0;

    /// Takes effect with the next report. Neither the number of users can change, nor
    /// whether it waits for outcomes.
    virtual void set_options(const link::scheduler_options& options) = 0;

    virtual link::scheduler_status status() const = 0;

    /// Why the last reports that got no allocation failed; empty if none have.
    virtual std::string last_error() const = 0;
};

} // namespace gr::aofdm
