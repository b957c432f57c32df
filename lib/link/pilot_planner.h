// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/phy/allocation.h>
#include <gnuradio/aofdm/phy/numerology.h>

#include <vector>

namespace gr::aofdm::link {

/// What a frame's pilots have to follow.
struct channel_spreads {
    double doppler = 0; ///< In cycles for each sample.
    double delay = 0;   ///< In samples; with 0, the prefix stands in.
    double bits = 0;    ///< That a carrier delivers in a symbol.
};

struct pilot_pattern {
    int period = 0, spacing = 1;
};

/// Picks the scattered pilots that cost the least: their own cells, and the bits that the
/// estimate's error takes from the others. See docs/estimation.md.
class pilot_planner
{
public:
    explicit pilot_planner(const phy::numerology& numerology);

    /// None, if the receiver's decisions can follow the channel through `symbols`.
    /// `whole_symbols` allows only a spacing of 1.
    pilot_pattern
    choose(const channel_spreads& channel, int symbols, bool whole_symbols = false) const;

private:
    struct comb {
        int spacing;
        double added, pilots; ///< In a symbol: on data carriers, and in all.
        int gap;              ///< In carriers, as `wiener_tiles` reckons it.
    };

    phy::numerology d_numerology;
    int d_span = 0; ///< From the lowest carrier to the highest.
    std::vector<comb> d_combs;
};

/// Gives a plan for a link with no feedback the pilots and the interleaving for
/// `doppler`, in cycles for each sample. A plan that has training of its own stays as it
/// is.
void fit_to_doppler(phy::allocation& plan,
                    const phy::numerology& numerology,
                    double doppler);

} // namespace gr::aofdm::link
