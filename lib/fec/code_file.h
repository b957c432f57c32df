// SPDX-License-Identifier: GPL-3.0-or-later
// Codes as .alist and .qc files; see docs/formats.md.
#pragma once

#include "fec/ldpc_code.h"

namespace gr::aofdm::fec {

inline constexpr size_t max_file_bytes = 128 << 20;

/// Reads either format, and tells them apart by the first line. `file` is for errors.
/// \throws std::invalid_argument naming the file, the line and the cause.
code_ptr parse_code(std::string content, const std::string& file);
code_ptr read_code_file(const std::string& path);

enum class code_format { alist, qc };

/// `parse_code` gives the same code back, with its message places and punctured bits.
std::string format_code(const ldpc_code& code, code_format format);

} // namespace gr::aofdm::fec
