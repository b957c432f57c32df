// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/coded_loading.h"

#include "fec/ldpc_code.h"
#include "link/thresholds.h"
#include "loading/methods.h"
#include "support/check.h"

#include <algorithm>
#include <numeric>

namespace gr::aofdm::link {
namespace {

/// The thresholds assume a known channel. The receiver's estimates, the error of a report
/// and the rounding of power cost about this much.
constexpr double receiver_loss_db = 0.35;

/// Above 100 dB the report means nothing, and power would leave the range of a map.
constexpr double highest_cnr = 1e10;

/// No carrier gets less of the mean than this, so that ICI and rounding can't drown it.
constexpr double least_power = 1e-3;

/// The least repetition under which the map is far safer than the payload.
int map_protection_for(const std::vector<double>& cnr, double margin_db)
{
    // The sum is close to the mutual information of QPSK, here 3.5 dB below the truth.
    const double scale = from_db(-3.5 - std::max(margin_db, 0.0));
    double information = 0;
    for (const double ratio : cnr)
        information +=
            2 * (1 - std::exp(-0.65 * ratio * scale)) / static_cast<double>(cnr.size());
    return information > 1.1 ? 0 : information > 0.75 ? 1 : information > 0.55 ? 2 : 3;
}

} // namespace

phy::allocation load_coded(const std::vector<double>& cnr,
                           double margin_db,
                           int max_bits,
                           const std::string& method)
{
    in_range("margin_db", margin_db, -10, 50);
    in_range("max_bits", max_bits, 1, modulation::max_bits);
    loading::validate_channel(cnr, {});
    const auto budget = static_cast<double>(cnr.size());
    loading::problem channel{ cnr, std::vector<double>(max_bits + 1), {} };
    for (double& ratio : channel.cnr)
        ratio = std::min(ratio, highest_cnr);

    phy::allocation best;
    double best_rate = 0;
    for (const auto& row : thresholds()) {
        for (int bits = 1; bits <= max_bits; bits++)
            channel.levels[bits] =
                from_db(row.snr_db[bits - 1] + receiver_loss_db + margin_db);
        auto loaded = loading::max_rate(channel, budget, method);
        const double rate = std::reduce(loaded.bits.begin(), loaded.bits.end()) *
                            fec::load_code(row.code)->rate();
        if (rate > best_rate) {
            best_rate = rate;
            best.bits = std::move(loaded.bits);
            best.power = std::move(loaded.power);
            best.users[0].code = row.code;
        }
    }
    if (best_rate == 0)
        return phy::fixed_allocation(cnr.size(), phy::robust_mode);

    const auto total = [&] { return std::reduce(best.power.begin(), best.power.end()); };
    const double floor = least_power * total() / budget;
    for (double& power : best.power)
        power = power > 0 ? std::max(power, floor) : 0;
    const double scale = budget / total();
    for (double& power : best.power)
        power *= scale;
    best.map_protection = map_protection_for(cnr, margin_db);
    return best;
}

} // namespace gr::aofdm::link
