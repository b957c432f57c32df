// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/matrix.h"

namespace gr::aofdm::fec {

/// Where a codeword holds its message, in ascending order. Going from H's last column to
/// its first, each one that is not a sum of later ones is parity, and the others are the
/// message. This depends on the code alone, and not on how its rows are written.
std::vector<int> find_message_places(const sparse_matrix& matrix);

} // namespace gr::aofdm::fec
