// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/carrier_map.h"

#include "fec/code_library.h"
#include "phy/code_rates.h"
#include "support/check.h"

#include <boost/crc.hpp>

#include <algorithm>
#include <tuple>

namespace gr::aofdm::phy {
namespace {

constexpr double peak_steps_per_db = 64;
constexpr double least_power = 1e-9, most_power = 1e6;
constexpr int most_attenuation = 300; // In steps: the whole range of powers.

/// What a map says about one carrier.
struct setting {
    int bits = 0;
    int attenuation = 0; ///< Steps below the strongest carrier.
    int user = 0;
    int inner_code = 0;

    bool operator==(const setting& o) const
    {
        return std::tie(bits, attenuation, user, inner_code) ==
               std::tie(o.bits, o.attenuation, o.user, o.inner_code);
    }
};

template <typename T>
void require_length(const char* name, const std::vector<T>& list, size_t carriers)
{
    if (list.size() != carriers)
        refuse(name,
               " has ",
               list.size(),
               " entries, but there are ",
               carriers,
               " data carriers");
}

void check_sizes(const user_coding& coding, int k)
{
    in_range("message_bits", coding.message_bits, std::min(k, 16), k);
    in_range("sent_bits",
             coding.sent_bits,
             coding.message_bits + 1,
             32.0 * coding.message_bits);
}

void write_coding(const user_coding& asked, bit_writer& out)
{
    const user_coding coding = completed(asked);
    write_code(coding.code, out);
    if (is_convolutional(coding.code))
        return;
    const auto code = fec::load_code(coding.code);
    const int shortened = code->k() - coding.message_bits;
    check_sizes(coding, code->k());
    if (fec::is_custom(coding.code)) {
        out.put_unsigned(coding.message_bits);
        out.put_unsigned(coding.sent_bits);
    } else {
        out.put_unsigned(shortened);
        out.put_signed(coding.sent_bits - (code->sent_bits() - shortened));
    }
    out.put_unsigned(static_cast<uint32_t>(coding.placement));
}

/// It needs no matrix for a custom code, so only a decoder has to be given that.
user_coding read_coding(bit_reader& in)
{
    user_coding coding{ read_code(in) };
    if (is_convolutional(coding.code))
        return completed(coding);
    const int k = most_message_bits(coding.code);
    if (fec::is_custom(coding.code)) {
        coding.message_bits = in.get_unsigned();
        coding.sent_bits = in.get_unsigned();
    } else {
        const int shortened = in.get_unsigned();
        coding.message_bits = k - shortened;
        coding.sent_bits =
            fec::load_code(coding.code)->sent_bits() - shortened + in.get_signed();
    }
    coding.placement =
        bit_placement{ in_range("the bit placement", in.get_unsigned(), 0, 2) };
    check_sizes(coding, k);
    return coding;
}

/// Rounds the powers, and sets `peak_db` so that they keep their total.
std::vector<setting> settings_of(const allocation& plan, size_t carriers, double& peak_db)
{
    require_length("bits", plan.bits, carriers);
    require_length("power", plan.power, carriers);
    if (!plan.user.empty())
        require_length("user", plan.user, carriers);
    if (!plan.inner_code.empty())
        require_length("inner_code", plan.inner_code, carriers);

    double peak = 0;
    for (size_t k = 0; k < carriers; k++)
        if (in_range("bits", plan.bits[k], 0, modulation::max_bits) > 0)
            peak =
                std::max(peak, in_range("power", plan.power[k], least_power, most_power));
    if (peak == 0)
        refuse("bits is 0 on every carrier");

    std::vector<setting> settings(carriers);
    const auto last_user = static_cast<double>(plan.users.size() - 1);
    double total = 0, rounded_total = 0;
    for (size_t k = 0; k < carriers; k++) {
        if (plan.bits[k] == 0)
            continue;
        settings[k] = {
            plan.bits[k],
            static_cast<int>(std::lround(attenuation_steps(peak / plan.power[k]))),
            plan.user.empty() ? 0 : in_range("user", plan.user[k], 0, last_user),
            plan.inner_code.empty() ? 0
                                    : in_range("inner_code", plan.inner_code[k], 0, 15)
        };
        total += plan.power[k];
        rounded_total += power_at(settings[k].attenuation);
    }
    peak_db = to_db(total / rounded_total);
    return settings;
}

/// The fields of a loaded carrier are differences from the last loaded one.
struct run_coder {
    bool several_users, inner_codes;
    setting last = {};

    void write(const setting& s, size_t length, bit_writer& out)
    {
        out.put_unsigned(length - 1);
        out.put_signed(s.bits - last.bits);
        last.bits = s.bits;
        if (s.bits == 0)
            return;
        out.put_signed(s.attenuation - last.attenuation);
        if (several_users)
            out.put_signed(s.user - last.user);
        if (inner_codes)
            out.put_signed(s.inner_code - last.inner_code);
        last = s;
    }

    /// Reads what follows a run's length.
    setting read(bit_reader& in)
    {
        last.bits =
            in_range("bits", last.bits + in.get_signed(), 0, modulation::max_bits);
        if (last.bits == 0)
            return {};
        last.attenuation = in_range(
            "the attenuation", last.attenuation + in.get_signed(), 0, most_attenuation);
        last.user += several_users ? in.get_signed() : 0;
        last.inner_code += inner_codes ? in.get_signed() : 0;
        return last;
    }
};

} // namespace

bytes encode_map(const allocation& plan, size_t carriers)
{
    in_range("the number of users", plan.users.size(), 1, max_users);
    double peak_db = 0;
    const auto settings = settings_of(plan, carriers, peak_db);
    run_coder runs{ plan.users.size() > 1,
                    std::any_of(settings.begin(), settings.end(), [](const setting& s) {
                        return s.inner_code != 0;
                    }) };

    bit_writer out;
    out.put_unsigned(plan.users.size() - 1);
    for (const auto& coding : plan.users)
        write_coding(coding, out);
    out.put_unsigned(
        in_range("training_period", plan.training_period, 0, max_frame_symbols));
    out.put(runs.inner_codes, 1);
    out.put_signed(static_cast<int>(std::lround(peak_db * peak_steps_per_db)));
    for (size_t first = 0, end = 0; first < carriers; first = end) {
        while (end < carriers && settings[end] == settings[first])
            end++;
        runs.write(settings[first], end - first, out);
    }
    return out.data();
}

carrier_map::carrier_map(bytes wire, size_t carriers) : d_wire(std::move(wire))
{
    boost::crc_32_type crc;
    crc.process_bytes(d_wire.data(), d_wire.size());
    d_hash = crc.checksum();

    bit_reader in(d_wire.data(), d_wire.size());
    const int users =
        in_range("the number of users", in.get_unsigned() + 1, 1, max_users);
    d_plan.users.resize(users);
    d_bits_per_symbol.resize(users);
    for (auto& coding : d_plan.users)
        coding = read_coding(in);
    d_plan.training_period =
        in_range("training_period", in.get_unsigned(), 0, max_frame_symbols);
    run_coder runs{ users > 1, in.get(1) == 1 };
    const double peak_db =
        in_range("the peak power in dB", in.get_signed() / peak_steps_per_db, -91, 61);

    while (d_plan.bits.size() < carriers) {
        const auto left = static_cast<double>(carriers - d_plan.bits.size());
        const int length = in_range("a run of carriers", in.get_unsigned() + 1, 1, left);
        const setting s = runs.read(in);
        if (s.inner_code != 0)
            refuse("inner codes are not implemented");
        const double power = s.bits ? power_at(s.attenuation, peak_db) : 0;
        d_bits_per_symbol[in_range("user", s.user, 0, users - 1)] += length * s.bits;
        d_plan.bits.insert(d_plan.bits.end(), length, s.bits);
        d_plan.power.insert(d_plan.power.end(), length, power);
        d_plan.user.insert(d_plan.user.end(), length, s.user);
    }
}

int carrier_map::bits_beside_pilots(size_t user, const pilot_grid& grid) const
{
    const size_t last = d_plan.bits.size() - 1;
    const auto bits_on = [&](size_t k) {
        return d_plan.user[k] == static_cast<int>(user) ? d_plan.bits[k] : 0;
    };
    int bits = d_bits_per_symbol[user] - bits_on(last);
    for (size_t k = 0; k < last; k += grid.spacing)
        bits -= bits_on(k);
    return bits;
}

int64_t carrier_map::bits_in(size_t user, const pilot_grid& grid) const
{
    const int64_t thinned = grid.pilot_symbols(grid.symbols);
    return (grid.symbols - thinned) * d_bits_per_symbol[user] +
           (thinned && grid.spacing > 1 ? thinned * bits_beside_pilots(user, grid) : 0);
}

modulation::symbol_mapper carrier_map::mapper(size_t user, const pilot_grid* beside) const
{
    std::vector<int> bits = d_plan.bits;
    for (size_t k = 0; k < bits.size(); k++)
        if (d_plan.user[k] != static_cast<int>(user) ||
            (beside && beside->is_pilot_carrier(k, bits.size())))
            bits[k] = 0;
    return { bits, d_plan.power };
}

} // namespace gr::aofdm::phy
