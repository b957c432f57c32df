// SPDX-License-Identifier: GPL-3.0-or-later
// Prints thresholds.inc. It takes a few minutes.
#include "link/thresholds.h"

#include <cstdio>

int main()
{
    using namespace gr::aofdm;
    std::puts("// Written by ./run thresholds.");
    for (const auto& row : link::thresholds()) {
        std::printf("{ \"%s\", {", row.code);
        for (int bits = 1; bits <= modulation::max_bits; bits++)
            std::printf(" %5.2f,",
                        link::measure_threshold_db(
                            row.code, bits, link::threshold_error_rate, 60000));
        std::puts(" } },");
    }
}
