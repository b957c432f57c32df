// SPDX-License-Identifier: GPL-3.0-or-later
// Makes a block. It connects like any other of GNU Radio's.
#include <gnuradio/aofdm/ldpc_encoder.h>

#include <iostream>

int main()
{
    const auto encoder = gr::aofdm::ldpc_encoder::make("wifi-648-2/3");
    std::cout << "bits out for each bit in: " << encoder->relative_rate() << '\n';
}
