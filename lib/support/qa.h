// SPDX-License-Identifier: GPL-3.0-or-later
// What the CppUnit tests share.
#pragma once

#include "support/bits.h"
#include "support/numbers.h"

#include <cppunit/TestFixture.h>
#include <cppunit/extensions/HelperMacros.h>

#include <algorithm>
#include <array>
#include <functional>

/// Defines and registers one test.
#define QA(name) CPPUNIT_TEST_FIXTURE(CppUnit::TestFixture, name)

namespace gr::aofdm::qa {

/// Runs `test` with each instruction set that this CPU has forced in turn.
void on_every_instruction_set(const std::function<void()>& test);

/// Complex Gaussian, of mean `power`.
sample gaussian(random_source& random, double power = 1);

/// Each is below `values`: 2 gives bits, and 256 bytes.
bytes random_bytes(random_source& random, size_t count, unsigned values = 256);

/// Adds up numbers that are given by their logarithms, apart for a bit's two values.
class log_ratio
{
public:
    void add(int bit, double term)
    {
        double& sum = d_sums[bit];
        sum = std::max(sum, term) + std::log1p(std::exp(-std::abs(sum - term)));
    }
    double value() const { return d_sums[1] - d_sums[0]; }

private:
    std::array<double, 2> d_sums{ -HUGE_VAL, -HUGE_VAL };
};

inline bytes bits_of(int value, int count)
{
    bytes bits(count);
    for (int i = 0; i < count; i++)
        bits[i] = value >> i & 1;
    return bits;
}

} // namespace gr::aofdm::qa
