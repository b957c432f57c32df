// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coded_loading/csi_prediction.h"
#include "coded_loading/decibels.h"

#include <gnuradio/aofdm/link/loader_options.h>
#include <gnuradio/aofdm/phy/allocation.h>

#include <optional>

namespace gr::aofdm::coded_loading {

/// Picks bits, power and code rate together, for the most goodput.
///
/// A codeword decodes if the bit-wise mutual information of its carriers adds up to its
/// message, plus a gap for each coded bit. So each carrier maximises its information,
/// less that gap, less the price of its power. Against this it weighs flat power, which
/// has a shorter map and suffers less from a wrong report, and one mode on all carriers.
/// Carriers of like strength share a bin, so the search takes as long for any number.
class information_loader
{
public:
    /// Of the options it reads the sizes and `group`.
    information_loader(const link::loader_options& options,
                       const link::loader_tuning& tuning);

    struct result {
        phy::allocation plan;
        double expected_loss;
    };

    /// `mask` is empty, or has an entry for each carrier. `symbols` is what a frame has
    /// for its map and payload. Nothing if even the lowest rate doesn't fit.
    std::optional<result> load(const csi_prediction& channel,
                               const std::vector<double>& mask,
                               const std::vector<backoff>& backoffs,
                               double margin_db,
                               int symbols);

    /// Carriers that get the same. The levels are their SNRs at power 1, in dB: expected,
    /// and sqrt(3) deviations to each side.
    struct bin {
        float count = 0, snr_db = 0, low = 0, high = 0;
        int bits = 0;
        float power_db = 0;
    };
    struct goodput_estimate {
        double goodput = 0, rate = 0, loss = 0;
    };

private:
    struct setting {
        int bits;
        float power_db; ///< Below the water level.
        float power;
    };

    void fill_bins(const csi_prediction& channel,
                   const std::vector<double>& mask,
                   float margin_db);
    void set_snrs(bin& b, const csi_prediction& channel, float margin_db) const;
    int bits_at(float snr_db) const;
    void shape_power();
    void flatten_power(float shift_db);
    goodput_estimate estimate_goodput(const std::vector<bin>& bins,
                                      double common_fraction) const;
    void keep_if_better(double common_fraction, double payload_fraction);

    std::vector<int> d_sizes;
    size_t d_group;
    float d_bin_db;
    decibel_kernel d_decibels;
    const std::vector<backoff>* d_backoffs = nullptr; ///< During `load`.
    /// By the SNR, and by the SNR that the water level would give, in half decibels.
    std::vector<int> d_bits_by_snr;
    std::vector<setting> d_settings;

    std::vector<float> d_snr_db;
    std::vector<int> d_bin_of, d_slots;
    std::vector<bin> d_bins, d_best_bins;
    goodput_estimate d_best;
};

} // namespace gr::aofdm::coded_loading
