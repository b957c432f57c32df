// SPDX-License-Identifier: GPL-3.0-or-later
// The block columns, the block rows and z; a line of shifts for each layer, with -1 for a
// zero block; and optionally a line with 0 for each block column that is not sent.
#include "fec/code_formats.h"

#include <algorithm>
#include <utility>

namespace gr::aofdm::fec {
namespace {

void require_width(const number_reader& in, int columns)
{
    if (const int n = in.count_on_line(); n > 0 && n != columns)
        in.fail(in.line(), "it has ", n, " entries, but there are ", columns, " columns");
}

} // namespace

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

} // namespace gr::aofdm::fec
