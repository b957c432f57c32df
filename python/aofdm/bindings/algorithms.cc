// SPDX-License-Identifier: GPL-3.0-or-later
// The core on NumPy arrays. The module ldpc checks shapes, and is the API.
#include "bindings.h"

#include "channel/profiles.h"
#include "fec/encoder.h"
#include "fec/min_sum.h"
#include "modulation/information.h"
#include "support/check.h"

#include <hwy/targets.h>

namespace gr::aofdm::bindings {
namespace {

template <typename T>
py::ssize_t count_rows(const array<T>& rows, int width)
{
    if (rows.ndim() != 2 || rows.shape(1) != width)
        refuse("expected rows of ", width, " entries");
    return rows.shape(0);
}

array<uint8_t> encode(const std::string& name, const array<uint8_t>& messages)
{
    fec::encoder encoder(fec::load_code(name));
    const int n = encoder.code().n(), k = encoder.code().k();
    const py::ssize_t count = count_rows(messages, k);
    array<uint8_t> words({ count, py::ssize_t{ n } });
    uint8_t* out = words.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        for (py::ssize_t i = 0; i < count; i++)
            encoder.encode(messages.data() + i * k, out + i * n);
    }
    return words;
}

py::tuple
decode(const std::string& name, const array<float>& llr, int iterations, bool early_stop)
{
    fec::min_sum_decoder decoder(fec::load_code(name), { iterations, early_stop });
    const int n = decoder.code().n(), k = decoder.code().k();
    const py::ssize_t count = count_rows(llr, n);
    array<uint8_t> bits({ count, py::ssize_t{ k } });
    array<bool> ok(count);
    array<int> used(count);
    {
        const py::gil_scoped_release unlocked;
        for (py::ssize_t i = 0; i < count; i++) {
            const auto result =
                decoder.decode(llr.data() + i * n, bits.mutable_data() + i * k);
            ok.mutable_data()[i] = result.ok;
            used.mutable_data()[i] = result.iterations;
        }
    }
    return py::make_tuple(bits, ok, used);
}

} // namespace

void bind_algorithms(py::module& module)
{
    module.def("code_names", &fec::code_names);
    module.def("code_size", [](const std::string& name) {
        const auto code = fec::load_code(name);
        return std::pair(code->n(), code->k());
    });
    module.def("encode", &encode);
    module.def("decode", &decode);

    module.def("mutual_information", [](int bits, double snr) {
        return modulation::mutual_information(
            { in_range("bits", bits, 0, modulation::max_bits) }, snr);
    });
    module.def("channel_names", &channels::profile_names);
    module.def("instruction_set", [] {
        const int64_t usable = hwy::SupportedTargets() & HWY_TARGETS;
        return hwy::TargetName(usable & -usable); // The lowest bit is the best.
    });
}

} // namespace gr::aofdm::bindings
