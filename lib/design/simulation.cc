// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/simulation.h"

#include "channel/noise.h"
#include "fec/encoder.h"
#include "support/check.h"
#include "support/draws.h"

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
    std::vector<uint8_t> sent(batch * k), decoded(batch * k);
    for (size_t word = 0; word < batch; word++)
        std::copy_n(&d_messages[word % codewords * k], k, &sent[word * k]);
    std::vector<fec::decode_result> results(batch);
    channels::white_noise noise(d_random.next());

    const double mean = soft_mean(ebn0_db, code.rate());
    const auto send = [&](const error_count& count) {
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
        return word_batch{ sent.data(), decoded.data(), k, batch };
    };
    return count_errors(send, words, wrong_words);
}

error_curve simulator::walk_to(double ber, double wrong_words, const progress& report)
{
    in_range("ber", ber, least_ber, most_ber);
    in_range("errors", wrong_words, 1, 1e6);
    const double k = d_decoder.code().k();
    // A waterfall is steeper the longer the code.
    const double least_step = 3.2 / std::sqrt(d_decoder.code().n());
    double burst = k / 20; // The wrong bits of a wrong word.
    double done = 0;
    std::vector<error_point> points;

    const auto excess = [&](double db) {
        const double words = wrong_words * burst / (ber * k);
        const error_count count =
            run(db, words, wrong_words, [&](double) { report(done); });
        if (count.wrong_words >= 5)
            burst = count.wrong_bits / count.wrong_words;
        done = std::max(done, std::min(count.words / words, 1.0) * 0.9);
        const auto is_later = [&](const error_point& other) {
            return other.ebn0_db > db;
        };
        points.insert(std::find_if(points.begin(), points.end(), is_later),
                      { db,
                        count.wrong_bits / (count.words * k),
                        count.wrong_words / count.words });
        return std::log(std::max(count.wrong_bits, burst / 2) / (count.words * k * ber));
    };
    const double start_db = limit_db(d_gains, d_decoder.code().rate());
    return { walk_to_threshold_db(excess, start_db, least_step, highest_ebn0_db),
             points };
}

} // namespace gr::aofdm::design
