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

array<uint8_t>
encode_words(const std::string& code, const array<uint8_t>& bits, int k, int n)
{
    array<uint8_t> sent(with_axis(batch_of("bits", bits, k), n));
    const std::vector formats(bits.size() / k, fec::codeword_format{ k, n });
    without_gil([&, out = sent.mutable_data()] {
        conv::make_word_encoder(code)->encode(
            formats.data(), formats.size(), bits.data(), out);
    });
    return sent;
}

py::tuple decode_words(const std::string& code, const array<float>& llr, int k, int n)
{
    const auto batch = batch_of("llr", llr, n);
    array<uint8_t> bits(with_axis(batch, k));
    array<float> posteriors(with_axis(batch, k));
    array<bool> ok(batch);
    without_gil([&] {
        const auto decoder = conv::make_word_decoder(code);
        fec::received_word word;
        for (py::ssize_t i = 0; i < ok.size(); i++, word.clear()) {
            decoder->combine({ k, n }, llr.data() + i * n, word);
            decoder->decode_combined(&word, 1, true);
            std::copy_n(word.message.data(), k, bits.mutable_data() + i * k);
            std::copy_n(word.posteriors.data(), k, posteriors.mutable_data() + i * k);
            ok.mutable_data()[i] = word.status.ok;
        }
    });
    return py::make_tuple(bits, ok, posteriors);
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
