// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/simulation.h"

#include "channel/noise.h"
#include "design/draws.h"
#include "fec/encoder.h"
#include "support/check.h"

#include <algorithm>

namespace gr::aofdm::design {
namespace {

/// The channel is symmetric, so a few codewords stand for all. The zero word alone would
/// not do, as a decoder reads an erased bit as 0.
constexpr size_t codewords = 16;

} // namespace

simulator::simulator(const fec::code_ptr& code,
                     const std::vector<double>& gains,
                     const fec::decoder_options& options,
                     bool interleave,
                     uint64_t seed)
    : d_decoder(code, options),
      d_gains(stretch(gains, code->sent_bits())),
      d_interleave(interleave),
      d_random(seed),
      d_messages(codewords * code->k()),
      d_words(codewords * code->n())
{
    const auto& punctured = code->punctured();
    for (int bit = 0; bit < code->n(); bit++)
        if (!std::binary_search(punctured.begin(), punctured.end(), bit))
            d_sent.push_back(bit);
    for (uint8_t& bit : d_messages)
        bit = d_random.next() & 1;
    fec::encoder(code).encode(d_messages.data(), d_words.data(), codewords);
}

error_count
simulator::run(double ebn0_db, double words, double wrong_words, const progress& report)
{
    const fec::ldpc_code& code = d_decoder.code();
    const size_t n = code.n(), k = code.k();
    const auto batch = static_cast<size_t>(
        std::min(std::ceil(words),
                 static_cast<double>(std::max(d_decoder.best_batch(), codewords))));
    std::vector<sample> samples(divide_up<size_t>(batch * n, 2));
    auto* const llr = reinterpret_cast<float*>(samples.data());
    std::vector<float> means(n), deviations(n);
    std::vector<uint8_t> decoded(batch * k);
    std::vector<fec::decode_result> results(batch);
    channels::white_noise noise(d_random.next());

    const double mean = soft_mean(ebn0_db, code.rate());
    error_count count;
    while (count.words < words && count.wrong_words < wrong_words) {
        report(std::max(count.words / words, count.wrong_words / wrong_words));
        if (d_interleave)
            shuffle(d_sent, d_random);
        for (size_t i = 0; i < d_sent.size() && (d_interleave || count.words == 0); i++) {
            means[d_sent[i]] = static_cast<float>(mean * d_gains[i]);
            deviations[d_sent[i]] = std::sqrt(2 * means[d_sent[i]]);
        }
        std::fill(samples.begin(), samples.end(), 0);
        noise.add(samples.data(), samples.size(), 2);
        for (size_t word = 0; word < batch; word++) {
            const uint8_t* bits = &d_words[word % codewords * n];
            float* soft = llr + word * n;
#pragma omp simd
            for (size_t i = 0; i < n; i++)
                soft[i] = soft[i] * deviations[i] +
                          means[i] * static_cast<float>(2 * bits[i] - 1);
        }
        d_decoder.decode(llr, batch, decoded.data(), results.data());
        for (size_t word = 0; word < batch; word++) {
            const uint8_t *sent = &d_messages[word % codewords * k],
                          *got = &decoded[word * k];
            if (std::equal(sent, sent + k, got))
                continue;
            int wrong = 0;
            for (size_t i = 0; i < k; i++)
                wrong += sent[i] != got[i];
            count.wrong_words++;
            count.wrong_bits += wrong;
            count.damage += std::sqrt(wrong);
        }
        count.words += static_cast<double>(batch);
    }
    return count;
}

error_curve simulator::walk_to(double ber, double wrong_words, const progress& report)
{
    in_range("ber", ber, 1e-9, 0.01);
    in_range("errors", wrong_words, 1, 1e6);
    const double k = d_decoder.code().k();
    // A waterfall is steeper the longer the code.
    const double least_step = 3.2 / std::sqrt(d_decoder.code().n());
    double burst = k / 20; // The wrong bits of a wrong word.
    double done = 0;
    error_curve curve{};

    /// The logarithm of the error rate over its target.
    const auto excess_at = [&](double db) {
        const double words = wrong_words * burst / (ber * k);
        const error_count count =
            run(db, words, wrong_words, [&](double) { report(done); });
        if (count.wrong_words >= 5)
            burst = count.wrong_bits / count.wrong_words;
        done = std::max(done, std::min(count.words / words, 1.0) * 0.9);
        curve.ebn0_db.push_back(db);
        curve.ber.push_back(count.wrong_bits / (count.words * k));
        curve.word_error_rate.push_back(count.wrong_words / count.words);
        return std::log(std::max(count.wrong_bits, burst / 2) / (count.words * k * ber));
    };

    double db = limit_db(d_gains, d_decoder.code().rate());
    double excess = excess_at(db), step = 2 * least_step;
    const double direction = excess > 0 ? 1 : -1;
    curve.required_db = direction * HUGE_VAL;
    while (std::abs(db) < highest_ebn0_db) {
        const double next = excess_at(db + direction * step);
        if (next * direction <= 0) {
            curve.required_db =
                db + direction * step * excess / (excess - next + direction * 1e-9);
            break;
        }
        db += direction * step;
        // Go half of the way that this slope suggests, as the curve steepens.
        const double slope = std::max(direction * (excess - next) / step, 1e-3);
        step = std::clamp(std::abs(next) / slope / 2, least_step, 1.5 * step);
        excess = next;
    }
    return curve;
}

} // namespace gr::aofdm::design
