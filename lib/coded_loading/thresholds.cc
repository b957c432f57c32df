// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/thresholds.h"

#include "channel/noise.h"
#include "coded_loading/symbol_trial.h"
#include "fec/code_library.h"
#include "modulation/error_rate.h"
#include "phy/block_coding.h"
#include "phy/code_rates.h"
#include "support/check.h"
#include "support/monte_carlo.h"

#include <string_view>

namespace gr::aofdm::coded_loading {
namespace {

// Bockelmann's frame.
constexpr int frame_carriers = 512;
constexpr double frame_error_rate = 0.01;

constexpr struct {
    const char* code;
    std::array<double, modulation::max_bits / 2> snr_db; ///< For 2, 4, .. bits.
} mode_thresholds[] = {
#include "coded_loading/mode_thresholds.inc"
};

double shannon_limit_db(double bits) { return to_db(std::exp2(bits) - 1); }

/// Sends random codewords through white noise, as the link would.
class link_trial
{
public:
    link_trial(const phy::user_coding& coding, int bits)
        : d_coding(phy::completed(coding)),
          d_mapper(std::vector<int>(carriers, bits), std::vector<double>(carriers, 1)),
          d_noise(1),
          d_random(2),
          d_message(d_coding.message_bits),
          d_decoded(d_coding.message_bits),
          d_sent(d_coding.sent_bits + 2 * d_mapper.bits_per_symbol()),
          d_llr(d_sent.size())
    {
        d_decoder.accept(fec::load_code(coding.code));
    }

    word_batch send(double snr_db)
    {
        // On the link a codeword starts anywhere in a symbol.
        const size_t step = d_mapper.bits_per_symbol(), first = d_random.next() % step;
        const phy::transport_block block{
            d_coding, d_coding.message_bits, d_coding.sent_bits, d_random.next() >> 32
        };
        for (auto& bit : d_message)
            bit = d_random.next() >> 63;
        d_encoder.encode(block, d_message.data(), &d_sent[first]);

        std::array<sample, carriers> cells;
        std::array<float, carriers> snr;
        snr.fill(static_cast<float>(from_db(snr_db)));
        for (size_t bit = 0; bit < first + d_coding.sent_bits; bit += step) {
            d_mapper.map(&d_sent[bit], cells.data());
            d_noise.add(cells.data(), carriers, 1 / snr[0]);
            d_mapper.demap(cells.data(), snr.data(), &d_llr[bit]);
        }
        d_decoder.decode_once(block, &d_llr[first], d_decoded.data());
        return { d_message.data(), d_decoded.data(), d_message.size() };
    }

private:
    static constexpr size_t carriers = 48;
    phy::user_coding d_coding;
    modulation::symbol_mapper d_mapper;
    channels::white_noise d_noise;
    random_source d_random;
    phy::block_encoder d_encoder;
    phy::block_decoder d_decoder;
    bytes d_message, d_decoded, d_sent;
    std::vector<float> d_llr;
};

} // namespace

const std::vector<code_thresholds>& thresholds()
{
    static const auto& table = *new std::vector<code_thresholds>{
#include "coded_loading/thresholds.inc"
    };
    return table;
}

double measure_threshold_db(const phy::user_coding& coding,
                            int bits,
                            double error_rate,
                            int codewords)
{
    link_trial link(coding, bits);
    const double gain_db = 2 / std::sqrt(phy::completed(coding).sent_bits);
    const staircase search{ error_rate,
                            0.04,
                            0.2 / error_rate,
                            [=](int) { return gain_db; },
                            codewords + codewords / 4,
                            codewords };
    return search.threshold_db(shannon_limit_db(bits * phy::rate_of(coding)),
                               [&](double snr_db) { return link.send(snr_db); });
}

double threshold_db(const convolutional::code& c, int bits)
{
    for (const auto& row : mode_thresholds)
        if (std::string_view(row.code) == c.name)
            return row.snr_db.at(bits / 2 - 1);
    if (c.constraint_length > 1)
        refuse("mode_thresholds.inc has no row for ", c.name);
    static const auto& uncoded_db = *new auto([] {
        std::vector<double> row;
        for (int each = 2; each <= modulation::max_bits; each += 2) {
            const double ber =
                1 - std::pow(1 - frame_error_rate, 1.0 / (frame_carriers * each));
            row.push_back(to_db(modulation::error_curve({ each }).snr_for(ber)));
        }
        return row;
    }());
    return uncoded_db.at(bits / 2 - 1);
}

double
measure_threshold_db(const convolutional::code& c, int bits, int frames, uint64_t seed)
{
    symbol_trial link(c.name, std::vector<int>(frame_carriers, bits));
    random_source seeds(seed);
    // The best gain is 1 over the slope of the error rate, which here falls by a factor
    // of e in 0.3..0.7 dB.
    const auto gain_db = [](int i) { return 0.6 / frame_error_rate / (i + 200); };
    const staircase search{ frame_error_rate, 0.25, 50, gain_db, frames, 1 };
    return search.threshold_db(
        shannon_limit_db(bits * convolutional::rate_of(c.name)), [&](double snr_db) {
            return link.send(std::vector<float>(frame_carriers, from_db(snr_db)),
                             seeds.next());
        });
}

} // namespace gr::aofdm::coded_loading
