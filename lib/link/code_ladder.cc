// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/code_ladder.h"

#include "convolutional/thresholds.h"
#include "fec/code_library.h"
#include "link/information_table.h"
#include "link/thresholds.h"
#include "phy/code_rates.h"
#include "support/check.h"

#include <map>
#include <mutex>

namespace gr::aofdm::link {
namespace {

rung default_rung(double rate)
{
    const auto& ladder = default_ladder();
    const auto high = std::find_if(ladder.begin() + 1,
                                   ladder.end() - 1,
                                   [=](const rung& r) { return r.rate >= rate; });
    const rung& low = high[-1];
    const auto share = static_cast<float>((rate - low.rate) / (high->rate - low.rate));
    rung between{ default_coding(
                      std::clamp(rate, ladder.front().rate, ladder.back().rate)),
                  rate,
                  {} };
    for (size_t bits = 0; bits < low.need.size(); bits++)
        between.need[bits] = low.need[bits] + share * (high->need[bits] - low.need[bits]);
    return between;
}

/// Simulates QPSK, and takes the other constellations to differ from the default alike.
rung measure_rung(const std::string& code, double rate)
{
    static std::mutex mutex;
    static std::map<std::pair<std::string, double>, rung> known;
    const auto loaded = fec::load_code(code);
    const std::lock_guard lock(mutex);
    if (const auto found = known.find({ loaded->name(), rate }); found != known.end())
        return found->second;

    rung result = default_rung(rate ? rate : loaded->rate());
    result.coding = phy::coding_for(code, rate);
    // Loading makes all carriers alike, which leaves a designed code nothing to fit.
    if (result.coding.placement == phy::bit_placement::by_carrier)
        result.coding.placement = phy::bit_placement::shuffled;
    const double cost = loaded->n() * (loaded->graph().z < 16 ? 10.0 : 1.0);
    const int words = static_cast<int>(std::clamp(4e7 / cost, 60.0, 10000.0));
    // A packet touches more of the shorter codewords.
    const double wanted = threshold_error_rate * std::min(loaded->k() / 4000.0, 1.0);
    const double error_rate = std::max(wanted, 4.0 / words);
    const double snr_db = measure_threshold_db(result.coding, 2, error_rate, words) +
                          std::log10(error_rate / wanted) * 10 / std::sqrt(loaded->n());
    const float extra =
        (information_table::get()(2, static_cast<float>(snr_db)) - result.need[2]) / 2;
    for (size_t bits = 0; bits < result.need.size(); bits++) {
        const auto most = static_cast<float>(bits);
        result.need[bits] = std::min(result.need[bits] + extra * most, 0.999F * most);
    }
    return known[{ loaded->name(), rate }] = result;
}

rung convolutional_rung(const std::string& code, double rate)
{
    rung result{ phy::coding_for(code, rate), convolutional::rate_of(code), {}, { 0 } };
    for (int bits = 2; bits <= modulation::max_bits; bits += 2) {
        const double db = threshold_db(convolutional::code_named(code), bits);
        result.own_levels.insert(result.own_levels.end(),
                                 { HUGE_VAL, from_db(db + convolutional_margin_db) });
    }
    return result;
}

} // namespace

std::vector<double> rung::levels() const
{
    if (!own_levels.empty())
        return own_levels;
    std::vector<double> result{ 0 };
    for (int bits = 1; bits <= modulation::max_bits; bits++)
        result.push_back(from_db(information_table::get().snr_db_for(bits, need[bits])));
    return result;
}

const std::vector<rung>& default_ladder()
{
    static const auto ladder = [] {
        std::vector<rung> rungs;
        for (const auto& row : thresholds()) {
            const double rate = phy::read_rate(row.rate);
            auto& next =
                rungs.emplace_back(rung{ phy::coding_for(row.code, rate), rate, {} });
            for (int bits = 1; bits <= modulation::max_bits; bits++)
                next.need[bits] = information_table::get()(
                    bits, static_cast<float>(row.snr_db[bits - 1]));
        }
        return rungs;
    }();
    return ladder;
}

phy::user_coding default_coding(double rate)
{
    const auto& ladder = default_ladder();
    auto coding = std::find_if(ladder.begin(), ladder.end() - 1, [=](const rung& r) {
                      return r.rate >= rate;
                  })->coding;
    coding.sent_bits = static_cast<int>(std::ceil(coding.message_bits / rate - 1e-9));
    return coding;
}

std::vector<rung> rungs_for(const std::string& code, const std::string& code_rate)
{
    if (phy::is_convolutional(code))
        return { convolutional_rung(code,
                                    code_rate.empty() ? 0 : phy::read_rate(code_rate)) };
    std::vector<double> rates = { 1. / 4, 1. / 2, 2. / 3, 3. / 4, 5. / 6 };
    if (!code_rate.empty())
        rates = { phy::read_rate(code_rate) };
    else if (!code.empty() && fec::load_code(code)->extensions() <= 1)
        rates = { 0 };

    std::vector<rung> rungs;
    const auto& ladder = default_ladder();
    for (const double rate : rates) {
        if (code.empty() && (rate < ladder.front().rate || rate > ladder.back().rate))
            refuse("code_rate ",
                   code_rate,
                   " is outside ",
                   thresholds().front().rate,
                   "..",
                   thresholds().back().rate);
        rungs.push_back(code.empty() ? default_rung(rate) : measure_rung(code, rate));
    }
    return rungs;
}

} // namespace gr::aofdm::link
