// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/thresholds.h"

#include "channel/noise.h"
#include "phy/block_coding.h"
#include "phy/code_rates.h"

namespace gr::aofdm::coded_loading {
namespace {

/// Sends random codewords through white noise.
class trial
{
public:
    trial(const phy::user_coding& coding, int bits)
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

    bool fails(double snr_db)
    {
        // On the link a codeword starts anywhere in a symbol.
        const size_t step = d_mapper.bits_per_symbol(), first = d_random.next() % step;
        const phy::transport_block block{
            d_coding, d_coding.message_bits, d_coding.sent_bits, d_random.next() >> 32
        };
        for (auto& bit : d_message)
            bit = d_random.next() >> 63;
        d_encoder.begin(block);
        d_encoder.encode(d_message.data(), &d_sent[first]);

        std::array<sample, carriers> cells;
        std::array<float, carriers> snr;
        snr.fill(static_cast<float>(from_db(snr_db)));
        for (size_t bit = 0; bit < first + d_coding.sent_bits; bit += step) {
            d_mapper.map(&d_sent[bit], cells.data());
            d_noise.add(cells.data(), carriers, 1 / snr[0]);
            d_mapper.demap(cells.data(), snr.data(), &d_llr[bit]);
        }
        d_decoder.begin(block);
        d_decoder.decode(&d_llr[first], d_decoded.data());
        return d_decoded != d_message;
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
    static const std::vector<code_thresholds> table = {
#include "coded_loading/thresholds.inc"
    };
    return table;
}

double measure_threshold_db(const phy::user_coding& coding,
                            int bits,
                            double error_rate,
                            int codewords)
{
    trial link(coding, bits);
    constexpr double highest_db = 60; // A code may have bits that it doesn't protect.
    // Climb from the Shannon limit to where failures thin out.
    double snr_db = to_db(std::exp2(bits * phy::rate_of(coding)) - 1);
    for (int passed = 0; passed < 0.2 / error_rate; passed++)
        if (snr_db < highest_db && link.fails(snr_db)) {
            snr_db += 0.04;
            passed = 0;
        }

    // A staircase whose steps up and down balance at `error_rate`.
    const double step_db = 2 / std::sqrt(phy::completed(coding).sent_bits);
    double sum = 0;
    for (int i = -codewords / 4; i < codewords; i++) {
        snr_db += step_db * (link.fails(snr_db) - error_rate);
        sum += i >= 0 ? snr_db : 0;
    }
    return sum / codewords;
}

} // namespace gr::aofdm::coded_loading
