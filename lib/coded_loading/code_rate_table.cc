// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/code_rate_table.h"

#include "coded_loading/thresholds.h"
#include "convolutional/codes.h"
#include "fec/code_library.h"
#include "modulation/information_table.h"
#include "phy/code_rates.h"
#include "support/check.h"

#include <map>
#include <mutex>

namespace gr::aofdm::coded_loading {
namespace {

code_rate_entry default_entry(double rate)
{
    const auto& entries = code_rate_table();
    const auto high =
        std::find_if(entries.begin() + 1,
                     entries.end() - 1,
                     [=](const code_rate_entry& r) { return r.rate >= rate; });
    const code_rate_entry& low = high[-1];
    const auto fraction = static_cast<float>((rate - low.rate) / (high->rate - low.rate));
    code_rate_entry between{ default_coding(std::clamp(
                                 rate, entries.front().rate, entries.back().rate)),
                             rate,
                             {} };
    for (size_t bits = 0; bits < low.required_mi.size(); bits++)
        between.required_mi[bits] =
            low.required_mi[bits] +
            fraction * (high->required_mi[bits] - low.required_mi[bits]);
    return between;
}

/// Simulates QPSK, and takes the other constellations to differ from the default alike.
code_rate_entry measure_entry(const std::string& code, double rate)
{
    static std::mutex mutex;
    static auto& known = *new std::map<std::pair<std::string, double>, code_rate_entry>;
    const auto loaded = fec::load_code(code);
    const std::lock_guard lock(mutex);
    if (const auto found = known.find({ loaded->name(), rate }); found != known.end())
        return found->second;

    code_rate_entry result = default_entry(rate ? rate : loaded->rate());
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
        (modulation::information_table::get()(2, static_cast<float>(snr_db)) -
         result.required_mi[2]) /
        2;
    for (size_t bits = 0; bits < result.required_mi.size(); bits++) {
        const auto most = static_cast<float>(bits);
        result.required_mi[bits] =
            std::min(result.required_mi[bits] + extra * most, 0.999F * most);
    }
    return known[{ loaded->name(), rate }] = result;
}

code_rate_entry convolutional_entry(const std::string& code, double rate)
{
    code_rate_entry result{
        phy::coding_for(code, rate), convolutional::rate_of(code), {}, { 0 }
    };
    for (int bits = 2; bits <= modulation::max_bits; bits += 2) {
        const double db = threshold_db(convolutional::code_named(code), bits);
        result.own_levels.insert(result.own_levels.end(),
                                 { HUGE_VAL, from_db(db + convolutional_margin_db) });
    }
    return result;
}

} // namespace

std::vector<double> code_rate_entry::levels() const
{
    if (!own_levels.empty())
        return own_levels;
    std::vector<double> result{ 0 };
    for (int bits = 1; bits <= modulation::max_bits; bits++)
        result.push_back(from_db(
            modulation::information_table::get().snr_db_for(bits, required_mi[bits])));
    return result;
}

const std::vector<code_rate_entry>& code_rate_table()
{
    static const auto& entries = *new auto([] {
        std::vector<code_rate_entry> code_rates;
        for (const auto& row : thresholds()) {
            const double rate = phy::read_rate(row.rate);
            auto& next = code_rates.emplace_back(
                code_rate_entry{ phy::coding_for(row.code, rate), rate, {} });
            for (int bits = 1; bits <= modulation::max_bits; bits++)
                next.required_mi[bits] = modulation::information_table::get()(
                    bits, static_cast<float>(row.snr_db[bits - 1]));
        }
        return code_rates;
    }());
    return entries;
}

phy::user_coding default_coding(double rate)
{
    const auto& entries = code_rate_table();
    auto coding =
        std::find_if(entries.begin(), entries.end() - 1, [=](const code_rate_entry& r) {
            return r.rate >= rate;
        })->coding;
    coding.sent_bits = static_cast<int>(std::ceil(coding.message_bits / rate - 1e-9));
    return coding;
}

std::vector<code_rate_entry> code_rates_for(const std::string& code,
                                            const std::string& code_rate)
{
    if (phy::is_convolutional(code))
        return { convolutional_entry(code,
                                     code_rate.empty() ? 0 : phy::read_rate(code_rate)) };
    std::vector<double> rates = { 1. / 4, 1. / 2, 2. / 3, 3. / 4, 5. / 6 };
    if (!code_rate.empty())
        rates = { phy::read_rate(code_rate) };
    else if (!code.empty() && fec::load_code(code)->extensions() <= 1)
        rates = { 0 };

    std::vector<code_rate_entry> code_rates;
    const auto& entries = code_rate_table();
    for (const double rate : rates) {
        if (code.empty() && (rate < entries.front().rate || rate > entries.back().rate))
            refuse("code_rate ",
                   code_rate,
                   " is outside ",
                   thresholds().front().rate,
                   "..",
                   thresholds().back().rate);
        code_rates.push_back(code.empty() ? default_entry(rate)
                                          : measure_entry(code, rate));
    }
    return code_rates;
}

} // namespace gr::aofdm::coded_loading
