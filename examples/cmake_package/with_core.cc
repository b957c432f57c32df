// SPDX-License-Identifier: GPL-3.0-or-later
// Loads four carriers, and decodes a word of which every fourth bit was erased.
#include <gnuradio/aofdm/fec/codec.h>
#include <gnuradio/aofdm/loading/levels.h>
#include <gnuradio/aofdm/loading/methods.h>

#include <iostream>

int main()
{
    using namespace gr::aofdm;

    const loading::problem channel{ { 100, 30, 6, 0.1 }, loading::gap_levels(1, 10), {} };
    loading::demand wanted;
    wanted.bits = 9;
    std::cout << "bits:";
    for (const int bits : loading::solve(channel, wanted).bits)
        std::cout << ' ' << bits;

    fec::codec codec("wifi-648-1/2");
    std::vector<uint8_t> message(codec.k());
    for (size_t i = 0; i < message.size(); i++)
        message[i] = i % 3 == 0;
    std::vector<float> llr;
    for (const uint8_t bit : codec.encode(message))
        llr.push_back(llr.size() % 4 == 0 ? 0.0F : bit ? 4.0F : -4.0F);
    const auto decoded = codec.decode(llr);
    const bool is_intact = decoded.ok[0] && decoded.messages == message;
    std::cout << "\nthe message is " << (is_intact ? "intact" : "damaged") << '\n';
    return is_intact ? 0 : 1;
}
