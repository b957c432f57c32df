// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <complex>
#include <initializer_list>
#include <string>
#include <vector>

namespace gr::aofdm {

pmt::pmt_t
make_dictionary(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries);

/// Reads a PMT dictionary as C++ or Python code would write it, whatever types its
/// numbers and lists have. A getter \throws std::invalid_argument naming the key, if that
/// is missing or holds something else.
class dictionary
{
public:
    /// Anything that is not a dictionary reads as an empty one.
    explicit dictionary(const pmt::pmt_t& message);

    bool has(const char* key) const;
    pmt::pmt_t value(const char* key) const;

    int64_t whole(const char* key, double lowest, double highest) const;
    int64_t
    whole_or(int64_t otherwise, const char* key, double lowest, double highest) const;
    int int_or(int otherwise, const char* key) const;
    double
    number_or(double otherwise, const char* key, double lowest, double highest) const;
    std::string symbol(const char* key) const;

    std::vector<pmt::pmt_t> list(const char* key) const;
    std::vector<std::complex<double>> complex_numbers(const char* key) const;
    std::vector<double> numbers(const char* key) const;
    std::vector<int> ints(const char* key) const;

private:
    std::vector<std::pair<std::string, pmt::pmt_t>> d_entries;
};

} // namespace gr::aofdm
