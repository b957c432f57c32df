// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::aofdm::fec {

/// A z by z block of H whose row i has its one in column (i + shift) mod z.
struct circulant {
    int column;
    int shift;
};

/// A quasi-cyclic LDPC code. A codeword is its k message bits, then its parity bits.
struct ldpc_code {
    std::string name;
    int z = 1;
    int columns = 0;
    /// The block rows of H. A layer names each column at most once.
    std::vector<std::vector<circulant>> layers;

    int n() const { return columns * z; }
    int k() const { return n() - static_cast<int>(layers.size()) * z; }
    double rate() const { return static_cast<double>(k()) / n(); }
};

using code_ptr = std::shared_ptr<const ldpc_code>;

/// The names that `load_code` knows, such as "wifi-1944-1/2".
const std::vector<std::string>& code_names();

/// \throws std::invalid_argument listing the names, if `name` is not among them.
code_ptr load_code(const std::string& name);

} // namespace gr::aofdm::fec
