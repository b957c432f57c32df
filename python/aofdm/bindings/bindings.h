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

/// None is an empty list, and a number a list of one.
template <typename T>
void assign_list(std::vector<T>& option, const py::object& value)
{
    if (value.is_none())
        option.clear();
    else
        option = py::isinstance<py::iterable>(value)
                     ? py::list(value).cast<std::vector<T>>()
                     : std::vector{ value.cast<T>() };
}

/// Copies keyword arguments into the fields of an options struct.
class keywords
{
public:
    explicit keywords(py::dict given) : d_given(std::move(given)) {}

    /// `convert(field, value)` does the copying. A name goes to the first field that
    /// asks.
    template <typename T, typename Convert>
    void take(const char* name, T& field, Convert convert)
    {
        if (d_names.contains(name))
            return;
        d_names.append(name);
        if (!d_given.contains(name))
            return;
        try {
            convert(field, d_given[name]);
        } catch (const py::cast_error&) {
            refuse(name, " can't be ", std::string(py::repr(d_given[name])));
        }
    }

    template <typename T>
    void take(const char* name, T& field)
    {
        take(name, field, [](T& to, const py::object& from) { to = from.cast<T>(); });
    }

    /// \throws Error if one was given that wasn't taken.
    template <typename Error = py::type_error>
    void finish(const char* owner) const
    {
        for (const auto& item : d_given)
            if (!d_names.contains(item.first))
                throw Error(text(
                    std::string(py::repr(item.first)),
                    " is not among the options of ",
                    owner,
                    ": ",
                    std::string(py::str(", ").attr("join")(d_names).cast<py::str>())));
    }

private:
    py::dict d_given;
    py::list d_names;
};

/// Between the core and what an `ldpc.Code` is made from, and holds as `_core`.
py::object wrap_code(const std::shared_ptr<const fec::ldpc_code>& code);
std::shared_ptr<const fec::ldpc_code> unwrap_code(const py::object& core);

/// What the blocks take for a name, a path, an `ldpc.Code` or None.
std::string code_name(const py::object& code);
fec::decoder_options decoder_options_from(const py::kwargs& given);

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

void take_loader_options(keywords& read, link::loader_options& options);

/// Sets the options that `changes` names.
link::loader_options changed(link::loader_options options, const py::kwargs& changes);

} // namespace gr::aofdm::bindings
