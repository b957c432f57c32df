// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/check.h"

#include <gnuradio/aofdm/fec/decoder_options.h>
#include <gnuradio/aofdm/link/loader_options.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::aofdm::fec {
class ldpc_code;
}

namespace gr::aofdm::bindings {

namespace py = pybind11;
using namespace py::literals;

template <typename T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <typename T>
array<T> to_array(const std::vector<T>& values)
{
    return array<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

template <typename T>
std::vector<T> to_vector(const array<T>& values)
{
    return { values.data(), values.data() + values.size() };
}

template <typename Function>
auto without_gil(Function function)
{
    const py::gil_scoped_release unlocked;
    return function();
}

/// Between the core and what an `ldpc.Code` is made from, and holds as `_core`.
py::object wrap_code(const std::shared_ptr<const fec::ldpc_code>& code);
std::shared_ptr<const fec::ldpc_code> unwrap_code(const py::object& core);

/// What the blocks take for a name, a path, an `ldpc.Code` or None.
std::string code_name(const py::object& code);
fec::decoder_options decoder_options_from(const py::kwargs& given);

void bind_options(py::module& module);
void bind_ldpc(py::module& module);
void bind_values(py::module& module);
void bind_algorithms(py::module& module);
void bind_loading(py::module& module);
void bind_loader_options(py::module& module);
void bind_ofdma(py::module& module);
void bind_coded(py::module& module);
void bind_design(py::module& module);
void bind_blocks(py::module& module);
void bind_feedback(py::module& module);
void bind_channel(py::module& module);

py::dict to_dict(const link::loader_status& status);


} // namespace gr::aofdm::bindings
