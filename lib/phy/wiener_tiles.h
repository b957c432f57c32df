// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/wiener_axis.h"

namespace gr::aofdm::phy {

/// Cuts the used carriers into tiles that are filtered apart, since the cost of a tile
/// grows with the cube of its pilots. Neighbours share the pilot between them.
class wiener_tiles
{
public:
    struct tile {
        /// Places among the used carriers, by frequency.
        std::vector<int> pilots, targets;
        int origin = 0; ///< The carrier from which the axis counts.
        std::shared_ptr<wiener_axis> axis;
    };

    explicit wiener_tiles(const std::vector<int>& carriers);

    /// For the carriers that are pilots; there must be one. Those that are much noisier
    /// than their neighbours are left out.
    void choose(const std::vector<bool>& is_pilot, const std::vector<float>& noise);

    const std::vector<tile>& tiles() const { return d_tiles; }

    /// The distance in carriers that nine in ten neighbouring pilots keep within.
    int usual_gap() const { return d_usual_gap; }

private:
    void cut();

    std::vector<int> d_carriers, d_by_frequency, d_pilots;
    std::vector<tile> d_tiles;
    wiener_axes d_axes{ 256 };
    int d_usual_gap = 1;
};

} // namespace gr::aofdm::phy
