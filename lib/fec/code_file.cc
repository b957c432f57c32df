// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/code_file.h"

#include "fec/code_formats.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>
#include <string_view>

namespace gr::aofdm::fec {
namespace {

/// Of the comments that hold what the formats have no field for.
constexpr int directive_version = 1;

/// Pairs of a first and a last bit, counted from 1.
void read_ranges(number_reader& in, std::vector<int>& places)
{
    while (!in.at_end()) {
        const int first =
            in.next("a bit", places.empty() ? 1 : places.back() + 2, max_columns);
        for (int bit = first, last = in.next("a bit", first, max_columns); bit <= last;
             bit++)
            places.push_back(bit - 1);
    }
}

void write_ranges(const char* name, const std::vector<int>& places, std::ostream& out)
{
    out << "# aofdm " << directive_version << ' ' << name;
    for (size_t i = 0; i < places.size(); i++) {
        if (i == 0 || places[i - 1] + 1 != places[i])
            out << "  " << places[i] + 1;
        if (i + 1 == places.size() || places[i] + 1 != places[i + 1])
            out << ' ' << places[i] + 1;
    }
    out << '\n';
}

/// Returns whether a directive says that the columns come first.
bool read_directives(const number_reader& in,
                     const std::string& file,
                     code_definition& code)
{
    bool columns_first = false;
    for (const auto& [line, words] : in.directives()) {
        std::istringstream fields{ std::string(words) };
        int version = 0;
        std::string name, numbers;
        if (!(fields >> version >> name))
            continue; // Someone's own comment.
        if (version > directive_version)
            in.fail(line, "a comment of version ", version, " needs a newer gr-aofdm");
        std::getline(fields, numbers);
        number_reader ranges(numbers, file, line);
        if (name == "message")
            read_ranges(ranges, code.message_places);
        else if (name == "punctured")
            read_ranges(ranges, code.punctured);
        code.by_carrier = code.by_carrier || name == "by-carrier";
        columns_first = columns_first || name == "columns-first";
    }
    return columns_first;
}

/// For each block column, whether any of it is sent.
std::vector<bool> blocks_sent(const ldpc_code& code)
{
    const auto& graph = code.graph();
    std::vector<int> sent(graph.columns, graph.z);
    for (const int bit : code.punctured())
        sent[bit / graph.z]--;
    const bool is_blockwise = std::all_of(
        sent.begin(), sent.end(), [&](int count) { return count % graph.z == 0; });
    return is_blockwise ? std::vector<bool>(sent.begin(), sent.end())
                        : std::vector<bool>(graph.columns, true);
}

} // namespace

code_ptr parse_code(std::string content, const std::string& file)
{
    // All that counts is ASCII, which UTF-16 and UTF-32 only pad with zeros.
    content.erase(std::remove(content.begin(), content.end(), '\0'), content.end());
    for (const char blank : std::string_view("\xef\xbb\xbf\xff\xfe\xc2\xa0")) // BOM, NBSP
        std::replace(content.begin(), content.end(), blank, ' ');
    number_reader in(content, file);
    in.skip_titles();
    const bool is_qc = in.count_on_line() == 3;
    code_definition code = is_qc ? read_qc(in) : code_definition{ read_alist(in) };
    const bool columns_first = read_directives(in, file, code);
    if (!is_qc && (columns_first ||
                   code.matrix.columns <= static_cast<int>(code.matrix.rows.size())))
        code.matrix = code.matrix.transposed();
    try {
        return std::make_shared<ldpc_code>(std::move(code));
    } catch (const std::invalid_argument& error) {
        refuse(file, ": ", error.what());
    }
}

code_ptr read_code_file(const std::string& path)
{
    std::ifstream file(path, std::ios::binary);
    std::string content, piece(1 << 16, 0);
    while (file) { // A pipe has no size.
        file.read(piece.data(), static_cast<std::streamsize>(piece.size()));
        if (content.size() + file.gcount() > max_file_bytes)
            refuse(path, " is larger than ", max_file_bytes >> 20, " MB, a code's limit");
        content.append(piece, 0, file.gcount());
    }
    if (!file.eof())
        refuse(path, ": ", std::strerror(errno));
    return parse_code(std::move(content), path);
}

std::string format_code(const ldpc_code& code, code_format format)
{
    std::ostringstream out;
    out.imbue(std::locale::classic());
    bool says_punctured = false;
    if (format == code_format::qc) {
        const auto is_sent = blocks_sent(code);
        write_qc(code.graph(), is_sent, out);
        says_punctured = std::count(is_sent.begin(), is_sent.end(), false);
    } else {
        const sparse_matrix matrix = code.matrix();
        write_alist(matrix, out);
        if (static_cast<int>(matrix.rows.size()) > code.n())
            out << "# aofdm " << directive_version << " columns-first\n";
    }
    if (code.message_is_moved())
        write_ranges("message", code.message_places(), out);
    if (!says_punctured && !code.punctured().empty())
        write_ranges("punctured", code.punctured(), out);
    if (code.by_carrier())
        out << "# aofdm " << directive_version << " by-carrier\n";
    return out.str();
}

} // namespace gr::aofdm::fec
