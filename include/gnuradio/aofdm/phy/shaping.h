// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::aofdm::phy {

/// What a transmitter gives up for a cleaner signal. A receiver needn't know.
struct shaping {
    /// So many samples of each prefix fade over from the symbol before. That lowers the
    /// power outside the band, and leaves that much less of the prefix for echoes.
    int taper_samples = 0;
    /// Peaks are clipped at this much above the mean power; 3..12. Below 12 the
    /// clipping's noise is filtered off the silent carriers, which lets peaks grow back
    /// by up to 3 dB.
    double peak_db = 12;
};

} // namespace gr::aofdm::phy
