// SPDX-License-Identifier: GPL-3.0-or-later
// The two ways to write H as text; see docs/formats.md.
#pragma once

#include "fec/ldpc_code.h"
#include "fec/number_reader.h"

#include <ostream>

namespace gr::aofdm::fec {

/// The first lists of the file become the rows of the result, whichever they mean.
sparse_matrix read_alist(number_reader& in);
void write_alist(const sparse_matrix& matrix, std::ostream& out);

code_definition read_qc(number_reader& in);
/// \throws std::invalid_argument if the table would be too large to read again.
void write_qc(const lifted_graph& graph,
              const std::vector<bool>& is_sent,
              std::ostream& out);

} // namespace gr::aofdm::fec
