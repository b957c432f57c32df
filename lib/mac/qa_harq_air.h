// SPDX-License-Identifier: GPL-3.0-or-later
// For tests: carries a frame's HARQ words as BPSK through white noise.
#pragma once

#include "mac/harq_receiver.h"
#include "support/qa.h"

namespace gr::aofdm::mac {

class harq_air
{
public:
    /// For user 0. With an infinite `snr` there is no noise.
    std::optional<harq_feedback>
    carry(const phy::frame& f, const bytes& payload, double snr, int64_t start = 0)
    {
        send(f, payload, snr);
        phy::received_frame heard{ f };
        heard.start = start;
        receiver.begin(heard);
        const float* llr = d_llr.data();
        for (size_t bits = 0; (bits = receiver.next_bits()) > 0; llr += bits)
            receiver.take(llr);
        return receiver.end();
    }

    phy::block_decoder decoder;
    harq_receiver receiver{ decoder, [this](fec::decode_result) { decodings++; } };
    int decodings = 0;

private:
    void send(const phy::frame& f, const bytes& payload, double snr)
    {
        bytes message(8 * payload.size()), sent(f.sent_bits(0));
        unpack_bits(payload.data(), payload.size(), message.data());
        int64_t in = 0, out = 0;
        for (const phy::harq_part& part : f.head.schedules[0].parts)
            for (size_t i = 0; i < part.words.size(); i++, out += part.sent_bits) {
                const auto word = harq_word(f.head, 0, part, out);
                d_encoder.encode(word, &message[in], &sent[out]);
                in += word.message_bits;
            }
        d_llr.clear();
        for (const uint8_t bit : sent) {
            const double noise =
                std::isinf(snr) ? 0 : qa::gaussian(d_random, 1 / snr).real();
            d_llr.push_back(
                static_cast<float>(4 * std::min(snr, 5.0) * (2.0 * bit - 1 + noise)));
        }
    }

    phy::block_encoder d_encoder;
    random_source d_random{ 1 };
    std::vector<float> d_llr;
};

} // namespace gr::aofdm::mac
