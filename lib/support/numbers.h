// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <vector>

namespace gr::aofdm {

using sample = std::complex<float>;

inline constexpr double two_pi = 6.283185307179586, ln2 = 0.6931471805599453;

inline double from_db(double db) { return std::pow(10.0, db / 10); }
inline double to_db(double ratio) { return 10 * std::log10(ratio); }

/// exp(2 pi j turns).
inline sample phasor(double turns)
{
    return sample(std::polar(1.0, two_pi * (turns - std::floor(turns))));
}

/// The bits of a number. Those of positive ones are in the same order as the numbers.
inline uint64_t pattern_of(double value)
{
    uint64_t pattern = 0;
    std::memcpy(&pattern, &value, sizeof(value));
    return pattern;
}

template <typename T>
constexpr T divide_up(T value, T divisor)
{
    return (value + divisor - 1) / divisor;
}

template <typename T>
constexpr T round_up(T value, T multiple)
{
    return divide_up(value, multiple) * multiple;
}

template <typename T>
T sum_of(const std::vector<T>& values)
{
    return std::reduce(values.begin(), values.end());
}

template <typename T>
double mean_of(const std::vector<T>& values)
{
    return static_cast<double>(sum_of(values)) / static_cast<double>(values.size());
}

/// The place of the lowest one in `bits`, which must have one.
inline int lowest_bit(uint64_t bits) { return __builtin_ctzll(bits); }

/// In bytes, on any instruction set.
inline constexpr size_t widest_vector = 64;

/// Vector kernels run past the end of their arrays, up to a multiple of this.
inline constexpr size_t float_lanes = 16;

/// The size to give an array of `count` numbers that a vector kernel works on.
constexpr size_t padded(size_t count) { return round_up(count, float_lanes); }

/// SplitMix64. Unlike the distributions of <random>, it is the same on every platform,
/// which the air format and seeded simulations need.
class random_source
{
public:
    explicit random_source(uint64_t seed) : d_state(seed) {}

    uint64_t next()
    {
        uint64_t z = d_state += 0x9e3779b97f4a7c15;
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
        z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
        return z ^ (z >> 31);
    }

    /// In [0, 1).
    double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }

private:
    uint64_t d_state;
};

} // namespace gr::aofdm
