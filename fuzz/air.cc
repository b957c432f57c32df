// SPDX-License-Identifier: GPL-3.0-or-later
// A libFuzzer target for what comes over the air: "./run fuzz air". The input is taken as
// if its CRCs held. Its first byte says what it is.
#include "mac/station.h"
#include "phy/block_coding.h"
#include "phy/equaliser.h"
#include "phy/frame_demodulator.h"
#include "phy/frame_modulator.h"

#include <algorithm>

namespace {

using namespace gr::aofdm;

const phy::numerology numerology(16);
const size_t carriers = numerology.data_carriers().size();

bytes take(bytes& input, size_t count)
{
    const auto end =
        input.begin() + static_cast<ptrdiff_t>(std::min(count, input.size()));
    bytes part(input.begin(), end);
    input.erase(input.begin(), end);
    part.resize(count);
    return part;
}

phy::header header_from(bytes& input)
{
    const bytes fields = take(input, 12);
    bit_reader in(fields.data(), fields.size());
    phy::header head;
    head.turn = in.get(1);
    head.map_protection = static_cast<int>(in.get(2));
    head.users = 1 + static_cast<int>(in.get(2));
    head.epoch = in.get(2);
    head.number = in.get(16);
    head.symbols = static_cast<int>(in.get(9));
    head.user_infos.clear();
    for (int user = 0; user < head.users; user++)
        head.user_infos.push_back(
            { in.get(user ? 8 : 24), static_cast<uint16_t>(user ? 0 : in.get(16)) });
    return head;
}

void decode(const phy::received_frame& f)
{
    phy::equaliser equaliser(numerology);
    equaliser.begin(f);
    const std::vector<sample> cells(16 * numerology.used_carriers().size(), 1);
    std::vector<sample> points(16 * carriers);
    std::vector<float> snr(points.size()), llr(f.map->bits_per_symbol(0));
    while (equaliser.segment_symbols() > 0)
        equaliser.equalise(cells.data(), points.data(), snr.data());
    equaliser.end();
    f.map->mapper(0).demap(points.data(), snr.data(), llr.data());

    const phy::transport_block block = payload_block(f, 0);
    phy::block_decoder decoder({ "min-sum", 1 });
    llr.assign(block.sent_bits, 1);
    bytes message(block.message_bits);
    if (decoder.knows(segment(block)))
        decoder.decode_once(block, llr.data(), message.data());
}

/// A header and a map, all the way from samples to the decoder.
void fuzz_frame(bytes input)
{
    phy::frame f{ header_from(input), nullptr };
    try {
        f.map = std::make_shared<phy::carrier_map>(input, carriers);
    } catch (const std::invalid_argument&) {
        return;
    }
    f.head.map_hash = f.map->hash();
    f.head.map_bytes = static_cast<int>(input.size());
    std::vector<sample> samples(frame_samples(numerology, f.head));
    phy::frame_modulator(numerology).write_lead(f, samples.data());
    phy::frame_demodulator reader(numerology, 0);
    reader.push(samples.data(), samples.size());
    reader.finish();
    if (const auto heard = reader.next_frame(); heard && heard->has_payload()) {
        std::vector<sample> row(numerology.used_carriers().size());
        while (reader.read_payload(row.data(), 1) > 0) {
        }
        decode(*heard);
    }
}

/// Notes and fragments, to a station that is busy sending.
void fuzz_station(bytes input, const char* duplex)
{
    link::transceiver_options options;
    options.duplex = duplex;
    mac::station node(numerology, options, 0);
    bytes payload;
    for (double now = 0; !input.empty(); now += 1e7) {
        node.add(bytes(100, 1));
        node.next_frame(now, payload);
        const phy::header head = header_from(input);
        const bytes fields = take(input, 4), data = take(input, fields[3] + 1);
        payload.clear();
        mac::append_fragment(head,
                             { fields[0] & 3,
                               fields[0] > 127,
                               0,
                               fields[1],
                               fields[2],
                               data.data(),
                               data.size() },
                             payload);
        node.hear(head, payload, now);
    }
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    bytes input(data, data + size);
    const uint8_t kind = take(input, 1)[0];
    if (kind % 3 == 0)
        fuzz_frame(input);
    else
        fuzz_station(input, kind % 3 == 1 ? "full" : "half");
    return 0;
}
