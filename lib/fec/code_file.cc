// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/code_file.h"

#include "fec/number_reader.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <numeric>
#include <sstream>
#include <string_view>
#include <utility>

namespace gr::aofdm::fec {
namespace {

// MacKay's .alist has the sizes, the largest degrees, every degree, the rows of each
// column, and the columns of each row.

/// One half of the file.
struct side {
    std::string name;
    int count = 0;
    std::vector<int> degrees = {};
    std::vector<int> lines = {};
    std::vector<std::vector<int>> lists = {};

    void read_degrees(number_reader& in, const side& other)
    {
        const std::string what = name + " degree";
        const int line = in.line();
        while (static_cast<int>(degrees.size()) < count)
            degrees.push_back(in.next(what.c_str(), 0, other.count));
        const auto ones = std::accumulate(degrees.begin(), degrees.end(), int64_t{ 0 });
        if (ones > max_ones)
            in.fail(line, "the matrix has ", ones, " ones, and the limit is ", max_ones);
    }

    /// As an error calls it, such as "column 7".
    std::string title(size_t index) const { return text(name, " ", index + 1); }

    void read_lists(number_reader& in, const side& other)
    {
        const std::string what = other.name + " index";
        for (int i = 0; i < count; i++) {
            const bool has_own_line = !in.line_goes_on();
            const int line = lines.emplace_back(in.line()), degree = degrees[i];
            auto& list = lists.emplace_back(degree);
            for (int& index : list)
                index = in.next(what.c_str(), 1, other.count) - 1;
            in.skip_zeros();
            if (degree > 0 && has_own_line && in.line_goes_on())
                in.fail(line, title(i), " doesn't have the ", degree, " entries stated");
            std::sort(list.begin(), list.end());
            const auto twin = std::adjacent_find(list.begin(), list.end());
            if (twin != list.end())
                in.fail(line, title(i), " lists ", other.title(*twin), " twice");
        }
    }

    void require_listed_by(const side& other, const number_reader& in) const
    {
        for (int i = 0; i < count; i++)
            for (const int j : lists[i])
                if (!std::binary_search(
                        other.lists[j].begin(), other.lists[j].end(), i)) {
                    const auto claim = title(i) + " lists " + other.title(j);
                    in.fail(lines[i], claim, ", but line ", other.lines[j], " disagrees");
                }
    }
};

/// Readers that count numbers need the padding, but a few long lists would blow it up.
void write_lists(const sparse_matrix& matrix, std::ostream& out)
{
    const size_t largest = largest_size(matrix.rows);
    const bool is_padded = largest * matrix.rows.size() <= max_ones;
    for (const auto& row : matrix.rows) {
        const size_t width = is_padded ? largest : std::max<size_t>(row.size(), 1);
        for (size_t i = 0; i < width; i++)
            out << (i < row.size() ? row[i] + 1 : 0) << (i + 1 < width ? ' ' : '\n');
    }
}

/// The first lists of the file become the rows of the result, whichever they mean.
sparse_matrix read_alist(number_reader& in)
{
    side first{ "column", in.next("the size", 1, max_columns) };
    side second{ "row", in.next("the size", 1, max_rows) };
    if (first.count < second.count)
        std::swap(first.name, second.name);
    in.next("the largest degree", 0, max_ones); // Often wrong, and not needed.
    in.next("the largest degree", 0, max_ones);
    first.read_degrees(in, second);
    second.read_degrees(in, first);
    in.skip_zeros();
    first.read_lists(in, second);
    second.read_lists(in, first);
    if (!in.at_end())
        in.fail(in.line(), "there is more after the last ", second.name);
    first.require_listed_by(second, in);
    second.require_listed_by(first, in);
    return { second.count, std::move(first.lists) };
}

void write_alist(const sparse_matrix& matrix, std::ostream& out)
{
    const sparse_matrix columns = matrix.transposed();
    out << matrix.columns << ' ' << matrix.rows.size() << '\n'
        << largest_size(columns.rows) << ' ' << largest_size(matrix.rows) << '\n';
    for (const auto* half : { &columns, &matrix })
        for (const auto& row : half->rows)
            out << row.size() << (&row == &half->rows.back() ? '\n' : ' ');
    write_lists(columns, out);
    write_lists(matrix, out);
}

// A .qc file has the block columns, the block rows and z; a line of shifts for each
// layer, with -1 for a zero block; and optionally a line with 0 for each block column
// that is not sent.

void require_width(const number_reader& in, int columns)
{
    if (const int n = in.count_on_line(); n > 0 && n != columns)
        in.fail(in.line(), "it has ", n, " entries, but there are ", columns, " columns");
}

code_definition read_qc(number_reader& in)
{
    const int header = in.line();
    int columns = in.next("the number of block columns", 1, max_columns);
    int layers = in.next("the number of block rows", 1, max_rows);
    const int z = in.next("the lifting size", 1, max_columns);
    if (in.count_on_line() == layers)
        std::swap(columns, layers);
    if (columns > max_columns / z || layers > max_rows / z)
        in.fail(header, "the matrix is larger than ", max_rows, " by ", max_columns);

    lifted_graph graph{ z, columns, {} };
    for (int ones = 0; static_cast<int>(graph.layers.size()) < layers;) {
        require_width(in, columns);
        auto& layer = graph.layers.emplace_back();
        for (int column = 0; column < columns; column++)
            if (const int shift = in.next("a shift", -1, max_columns); shift >= 0) {
                layer.push_back({ column, shift % z });
                if ((ones += z) > max_ones)
                    in.fail(in.line(), "the matrix has more than ", max_ones, " ones");
            }
    }

    code_definition code{ graph.expanded() };
    if (in.at_end())
        return code;
    require_width(in, columns);
    for (int column = 0; column < columns; column++)
        if (!in.next("after the last block row, the puncturing flag", 0, 1))
            for (int i = 0; i < z; i++)
                code.punctured.push_back(column * z + i);
    if (!in.at_end())
        in.fail(in.line(), "there is more after the puncturing pattern");
    return code;
}

/// \throws std::invalid_argument if the table would be too large to read again.
void write_qc(const lifted_graph& graph,
              const std::vector<bool>& is_sent,
              std::ostream& out)
{
    if (graph.layers.size() * graph.columns > max_ones)
        refuse("the matrix has too little quasi-cyclic structure for a .qc file; use "
               ".alist");
    const auto write_line = [&out](const auto& numbers) {
        for (size_t i = 0; i < numbers.size(); i++)
            out << numbers[i] << (i + 1 < numbers.size() ? ' ' : '\n');
    };
    out << graph.columns << ' ' << graph.layers.size() << ' ' << graph.z << "\n\n";
    for (const auto& layer : graph.layers) {
        std::vector<int> shifts(graph.columns, -1);
        for (const auto& block : layer)
            shifts[block.column] = block.shift;
        write_line(shifts);
    }
    if (std::count(is_sent.begin(), is_sent.end(), false)) {
        out << '\n';
        write_line(is_sent);
    }
}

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
