// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/link/loader_options.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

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

void bind_values(py::module& module);
void bind_algorithms(py::module& module);
void bind_loading(py::module& module);
void bind_blocks(py::module& module);

/// Sets the options that `changes` names.
link::loader_options changed(link::loader_options options, const py::kwargs& changes);

} // namespace gr::aofdm::bindings
