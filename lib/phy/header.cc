// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/header.h"

#include <boost/crc.hpp>

namespace gr::aofdm::phy {
namespace {

constexpr size_t crc_bytes = 3, share_bytes = 5;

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

void write_share(const share& part, bit_writer& out)
{
    out.put(part.length, 24);
    out.put(part.sequence, 16);
}

share read_share(bit_reader& in)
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
    write_share(head.shares[0], out);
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
    head.shares[0] = read_share(in);
    return head;
}

size_t annex_bytes(const header& head)
{
    const size_t content = share_bytes * (head.users - 1) + head.map_bytes;
    return content ? content + crc_bytes : 0;
}

bytes encode_annex(const header& head, const bytes& map)
{
    if (annex_bytes(head) == 0)
        return {};
    bit_writer out;
    for (int user = 1; user < head.users; user++)
        write_share(head.shares[user], out);
    for (int i = 0; i < head.map_bytes; i++)
        out.put(map[i], 8);
    return sealed(out);
}

std::optional<bytes> decode_annex(const bytes& wire, header& head)
{
    if (wire.size() != annex_bytes(head) || wire.empty() || crc24(wire) != 0)
        return {};
    bit_reader in(wire.data(), wire.size());
    for (int user = 1; user < head.users; user++)
        head.shares.push_back(read_share(in));
    const auto end = wire.end() - crc_bytes;
    return bytes(end - head.map_bytes, end);
}

} // namespace gr::aofdm::phy
