// SPDX-License-Identifier: GPL-3.0-or-later
// MacKay's format: the sizes, the largest degrees, every degree, the rows of each column,
// and the columns of each row.
#include "fec/code_formats.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::aofdm::fec {
namespace {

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

size_t largest_degree(const sparse_matrix& matrix)
{
    size_t largest = 0;
    for (const auto& row : matrix.rows)
        largest = std::max(largest, row.size());
    return largest;
}

/// Readers that count numbers need the padding, but a few long lists would blow it up.
void write_lists(const sparse_matrix& matrix, std::ostream& out)
{
    const size_t largest = largest_degree(matrix);
    const bool is_padded = largest * matrix.rows.size() <= max_ones;
    for (const auto& row : matrix.rows) {
        const size_t width = is_padded ? largest : std::max<size_t>(row.size(), 1);
        for (size_t i = 0; i < width; i++)
            out << (i < row.size() ? row[i] + 1 : 0) << (i + 1 < width ? ' ' : '\n');
    }
}

} // namespace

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
        << largest_degree(columns) << ' ' << largest_degree(matrix) << '\n';
    for (const auto* half : { &columns, &matrix })
        for (const auto& row : half->rows)
            out << row.size() << (&row == &half->rows.back() ? '\n' : ' ');
    write_lists(columns, out);
    write_lists(matrix, out);
}

} // namespace gr::aofdm::fec
