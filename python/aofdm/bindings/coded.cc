// SPDX-License-Identifier: GPL-3.0-or-later
// Convolutional codes and Bockelmann's loading. The module coded is the API.
#include "bindings.h"

#include "coded_loading/bockelmann.h"
#include "coded_loading/symbol_trial.h"
#include "coded_loading/thresholds.h"
#include "convolutional/word_coding.h"
#include "loading/hull.h"

#include <algorithm>

namespace gr::aofdm::bindings {
namespace {

namespace conv = convolutional;

/// `messages` has a row for each word.
array<uint8_t>
encode_words(const std::string& code, const array<uint8_t>& messages, int sent_bits)
{
    const std::vector<fec::codeword_format> sizes(
        messages.shape(0), { static_cast<int>(messages.shape(1)), sent_bits });
    array<uint8_t> sent({ messages.shape(0), py::ssize_t{ sent_bits } });
    uint8_t* out = sent.mutable_data();
    without_gil([&] {
        conv::make_word_encoder(code)->encode(
            sizes.data(), sizes.size(), messages.data(), out);
    });
    return sent;
}

py::tuple decode_words(const std::string& code, const array<float>& llr, int message_bits)
{
    const fec::codeword_format size{ message_bits, static_cast<int>(llr.shape(1)) };
    const std::vector<py::ssize_t> shape{ llr.shape(0), message_bits };
    array<uint8_t> bits(shape);
    array<float> posterior(shape);
    array<bool> ok(shape[0]);
    {
        const py::gil_scoped_release unlocked;
        const auto decoder = conv::make_word_decoder(code);
        fec::received_word word;
        for (py::ssize_t i = 0; i < shape[0]; i++, word.clear()) {
            decoder->combine(size, llr.data(i), word);
            decoder->decode_combined(&word, 1, true);
            std::copy_n(word.message.data(), message_bits, bits.mutable_data(i));
            std::copy_n(word.posteriors.data(), message_bits, posterior.mutable_data(i));
            *ok.mutable_data(i) = word.status.ok;
        }
    }
    return py::make_tuple(bits, ok, posterior);
}

py::list modes(int constraint_length, double most_rate)
{
    const auto all = coded_loading::modes_of(constraint_length, most_rate);
    const coded_loading::mode_levels table(all);
    const loading::hull hull = loading::hulls_of(table.levels).back();
    const int* corners = &hull.sizes[1];
    py::list rows;
    for (const auto& each : all) {
        const int units = each.parts / table.unit;
        const bool on_hull = std::binary_search(corners, corners + hull.steps, units) &&
                             table.levels[units] == each.snr;
        rows.append(
            py::make_tuple(each.coding->name, each.bits, each.rate(), each.snr, on_hull));
    }
    return rows;
}

py::tuple load_coded(const array<double>& cnr,
                     const array<double>& levels,
                     const array<double>& mask,
                     double bits,
                     double power,
                     int constraint_length,
                     double margin_db,
                     double most_rate)
{
    const loading::problem channel{ to_vector(cnr), to_vector(levels), to_vector(mask) };
    const auto result = without_gil([&] {
        return coded_loading::bockelmann(
            channel, { bits, power }, { constraint_length, margin_db, most_rate });
    });
    std::vector<int> local_bits;
    std::vector<double> local_rates;
    for (const auto& each : result.local_modes) {
        local_bits.push_back(each.bits);
        local_rates.push_back(each.bits ? each.rate() / each.bits : 0);
    }
    return py::make_tuple(result.code,
                          to_array(result.bits),
                          to_array(result.power),
                          result.message_bits,
                          to_array(local_bits),
                          to_array(local_rates));
}

} // namespace

void bind_coded(py::module& module)
{
    auto coded = module.def_submodule("coded");
    coded.def("code_names", &conv::code_names);
    coded.def("rate_of", &conv::rate_of);
    coded.def("sent_bits_for", &conv::sent_bits_for);
    coded.def("encode", &encode_words);
    coded.def("decode", &decode_words);
    coded.def("modes", &modes);
    coded.def("load", &load_coded);
    coded.def(
        "measure_threshold_db",
        [](const std::string& code, int bits, int frames, uint64_t seed) {
            return coded_loading::measure_threshold_db(
                conv::code_named(code), bits, frames, seed);
        },
        py::call_guard<py::gil_scoped_release>());

    py::class_<coded_loading::symbol_trial>(coded, "Trial")
        .def(py::init<std::string, std::vector<int>>())
        .def("fails",
             [](coded_loading::symbol_trial& link,
                const array<float>& snr,
                uint64_t seed) {
                 const auto send = [&](const error_count&) {
                     return link.send(to_vector(snr), seed);
                 };
                 return count_errors(send, 1).wrong_words > 0;
             });
}

} // namespace gr::aofdm::bindings
