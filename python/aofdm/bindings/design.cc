// SPDX-License-Identifier: GPL-3.0-or-later
// The module design is the API.
#include "bindings.h"

#include "design/density_evolution.h"
#include "design/methods.h"
#include "design/simulation.h"
#include "design/wave.h"

#include <chrono>

namespace gr::aofdm::bindings {
namespace {

using doubles = std::vector<double>;
using ints = std::vector<int>;
using flags = std::vector<bool>;

/// Lets other threads run while it lives. Ten times a second its `report` looks for an
/// interrupt, and tells `listener` unless that is None.
class long_work
{
public:
    explicit long_work(py::handle listener = Py_None) : d_listener(listener) {}

    const progress report = [this](double done) {
        const auto now = std::chrono::steady_clock::now();
        if (now < d_next)
            return;
        d_next = now + std::chrono::milliseconds(100);
        const py::gil_scoped_acquire locked;
        if (PyErr_CheckSignals())
            throw py::error_already_set();
        if (!d_listener.is_none())
            d_listener(done);
    };

private:
    py::handle d_listener;
    std::chrono::steady_clock::time_point d_next;
    py::gil_scoped_release d_unlocked;
};

/// Binds a construction, whose last argument is its `progress`.
template <typename... Arguments, typename Make>
auto construction(Make make)
{
    return [make](Arguments... arguments) {
        const long_work work;
        return std::make_shared<fec::ldpc_code>(
            fec::code_definition{ make(arguments..., work.report) });
    };
}

held_code for_channel(const doubles& gains,
                      const design::request& wanted,
                      const py::object& listener)
{
    return held(design::for_channel(gains, wanted, long_work(listener).report));
}

py::tuple optimise_profile(const doubles& gains,
                           const design::profile_request& wanted,
                           const py::object& listener)
{
    const auto found =
        design::optimise_profile(gains, wanted, long_work(listener).report);
    return py::make_tuple(found.degrees, found.is_message, found.check_degree);
}

array<double> wave(const fec::ldpc_code& code, const design::wave_settings& settings)
{
    const design::wave errors(code.matrix(), settings);
    doubles all;
    for (int iteration = 0; iteration <= settings.iterations; iteration++)
        for (int bit = 0; bit < errors.tanner().bits(); bit++)
            all.push_back(errors.error(iteration, bit));
    return to_array(all);
}

py::tuple measure_code(const held_code& code,
                       const doubles& gains,
                       double ber,
                       double errors,
                       bool interleave,
                       uint64_t seed,
                       const py::object& listener,
                       const py::kwargs& decoder)
{
    design::simulator link(code, gains, decoder_options_from(decoder), interleave, seed);
    const auto curve = link.walk_to(ber, errors, long_work(listener).report);
    doubles rows;
    for (const auto& point : curve.points)
        rows.insert(rows.end(), { point.ebn0_db, point.ber, point.word_error_rate });
    return py::make_tuple(curve.required_db, to_array(rows));
}

double measured_ber(const held_code& code,
                    const doubles& gains,
                    double ebn0_db,
                    double words,
                    uint64_t seed,
                    const py::kwargs& decoder)
{
    in_range("ebn0_db", ebn0_db, -100, design::highest_ebn0_db);
    in_range("words", words, 1, 1e9);
    design::simulator link(code, gains, decoder_options_from(decoder), false, seed);
    const auto count = link.run(ebn0_db, words, HUGE_VAL, long_work().report);
    return count.wrong_bits / (count.words * code->k());
}

} // namespace

void bind_design(py::module& parent)
{
    py::module module = parent.def_submodule("design");
    py::class_<design::request>(module, "Request")
        .def(py::init<int, double, uint64_t, int, int, std::optional<bool>, double>());
    py::class_<design::profile_request>(module, "ProfileRequest")
        .def(py::init<int,
                      double,
                      uint64_t,
                      int,
                      std::optional<int>,
                      bool,
                      int,
                      std::optional<double>>());
    py::class_<design::wave_settings>(module, "WaveSettings")
        .def(py::init<double, int, int>());
    module.def("for_channel", &for_channel);
    module.def("optimise_profile", &optimise_profile);
    module.def("wave", &wave);
    module.def("measured_ber", &measured_ber);
    module.attr("BER_RANGE") = py::make_tuple(design::least_ber, design::most_ber);
    module.def("measure", &measure_code);
    module.def("girth", &design::girth);
    module.def("sums_of_products", [](const doubles& values) {
        doubles sums;
        design::sums_of_products(values, sums);
        return to_array(sums);
    });

    py::class_<design::ensemble>(module, "Ensemble")
        .def(py::init(&design::ensemble_of))
        .def("threshold_db",
             &design::threshold_db,
             "highest_db"_a = design::highest_ebn0_db)
        .def("message_error_rate", &design::message_error_rate);
    module.def("hard_threshold", &design::hard_threshold);

    module.def("regular", construction<int, int, int, uint64_t>(design::regular));
    module.def("edge_growth", construction<ints, int, uint64_t>(design::edge_growth));
    module.def("triangular", construction<ints, flags, uint64_t>(design::triangular));
    module.def("greedy_irregularity",
               construction<const fec::ldpc_code&, int, design::wave_settings>(
                   design::greedy_irregularity));
}

} // namespace gr::aofdm::bindings
