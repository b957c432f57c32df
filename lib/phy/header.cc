// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/header.h"

#include <boost/crc.hpp>

namespace gr::aofdm::phy {
namespace {

constexpr size_t crc_bytes = 3, user_info_bytes = 5;

/// OpenPGP's CRC-24. Over a message and its CRC it is 0.
uint32_t crc24(const bytes& data)
{
    boost::crc_optimal<24, 0x864cfb, 0xb704ce> crc;
    crc.process_bytes(data.data(), data.size());
    return crc.checksum();
}

bytes sealed(bit_writer& out)
{
    out.put(crc24(out.data()), 24);
    return out.data();
}

void write_user_info(const user_info& part, bit_writer& out)
{
    out.put(part.length, 24);
    out.put(part.sequence, 16);
}

user_info read_user_info(bit_reader& in)
{
    return { in.get(24), static_cast<uint16_t>(in.get(16)) };
}

} // namespace

bytes encode_header(const header& head)
{
    bit_writer out;
    out.put(head.version, 4);
    out.put(head.turn, 1);
    out.put(head.more, 1);
    out.put(head.map_protection, 2);
    out.put(head.source, 8);
    out.put(head.epoch, 16);
    out.put(head.number, 16);
    out.put(head.map_hash, 32);
    out.put(0, 2);
    out.put(head.users - 1, 6);
    out.put(head.symbols, 16);
    out.put(head.map_bytes, 16);
    write_user_info(head.user_infos[0], out);
    return sealed(out);
}

std::optional<header> decode_header(const bytes& wire)
{
    if (wire.size() != header_bytes || crc24(wire) != 0)
        return {};
    bit_reader in(wire.data(), wire.size());
    const auto field = [&in](int width) { return static_cast<int>(in.get(width)); };
    header head;
    head.version = field(4);
    if (head.version != air_version)
        return head;
    head.turn = field(1);
    head.more = field(1);
    head.map_protection = field(2);
    head.source = field(8);
    head.epoch = field(16);
    head.number = field(16);
    head.map_hash = in.get(32);
    in.get(2);
    head.users = field(6) + 1;
    head.symbols = field(16);
    head.map_bytes = field(16);
    head.user_infos[0] = read_user_info(in);
    return head;
}

size_t extension_bytes(const header& head)
{
    const size_t content = user_info_bytes * (head.users - 1) + head.map_bytes;
    return content ? content + crc_bytes : 0;
}

bytes encode_header_extension(const header& head, const bytes& map)
{
    if (extension_bytes(head) == 0)
        return {};
    bit_writer out;
    for (int user = 1; user < head.users; user++)
        write_user_info(head.user_infos[user], out);
    for (int i = 0; i < head.map_bytes; i++)
        out.put(map[i], 8);
    return sealed(out);
}

std::optional<bytes> decode_header_extension(const bytes& wire, header& head)
{
    if (wire.size() != extension_bytes(head) || wire.empty() || crc24(wire) != 0)
        return {};
    bit_reader in(wire.data(), wire.size());
    for (int user = 1; user < head.users; user++)
        head.user_infos.push_back(read_user_info(in));
    const auto end = wire.end() - crc_bytes;
    return bytes(end - head.map_bytes, end);
}

} // namespace gr::aofdm::phy
