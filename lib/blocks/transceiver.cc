// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/station_blocks.h"
#include "support/check.h"

#include <gnuradio/aofdm/channel_estimator.h>
#include <gnuradio/aofdm/demodulator.h>
#include <gnuradio/aofdm/ldpc_decoder.h>
#include <gnuradio/aofdm/ldpc_encoder.h>
#include <gnuradio/aofdm/modulator.h>
#include <gnuradio/aofdm/qam_demapper.h>
#include <gnuradio/aofdm/qam_mapper.h>
#include <gnuradio/aofdm/transceiver.h>

#include <random>

namespace gr::aofdm {
namespace {

gr::io_signature::sptr samples_and_bytes_if(bool has_bytes)
{
    return has_bytes ? streams<sample, uint8_t>() : streams<sample>();
}

class transceiver_impl : public transceiver
{
public:
    transceiver_impl(const station_ptr& shared, const modulator::sptr& last_stage)
        : gr::hier_block2("transceiver",
                          samples_and_bytes_if(shared->options.stream_in),
                          samples_and_bytes_if(shared->options.stream_out)),
          d_shared(shared),
          d_demodulator(demodulator::make(shared->numerology))
    {
        wire_sending(last_stage);
        wire_receiving();
    }

    bool offer(const std::vector<uint8_t>& packet) override
    {
        in_range("the packet's length", packet.size(), 1, mac::max_packet_bytes);
        const std::lock_guard lock(d_shared->mutex);
        const bool fits = d_shared->station.has_room(packet.size());
        if (fits)
            d_shared->station.add(packet);
        return fits;
    }

    link::transceiver_counters counters() const override
    {
        const std::lock_guard lock(d_shared->mutex);
        auto result = d_shared->station.counters();
        result.packets_dropped = d_shared->drops.count();
        result.echoes = d_demodulator->frames_ignored();
        return result;
    }

private:
    void chain(const std::vector<gr::basic_block_sptr>& blocks)
    {
        for (size_t i = 1; i < blocks.size(); i++)
            connect(blocks[i - 1], 0, blocks[i], 0);
    }

    void wire_sending(const modulator::sptr& last_stage)
    {
        const auto first = make_station_framer(d_shared);
        chain({ first,
                ldpc_encoder::make(),
                qam_mapper::make(d_shared->numerology),
                last_stage,
                make_station_gate(d_shared),
                self() });
        if (d_shared->options.stream_in)
            connect(self(), 1, first, 0);
        expose_port(*this, first, ports::pdus, true);
        expose_port(*this, first, ports::queue, false);
        if (d_shared->options.watch == "outgoing")
            expose_port(*this, first, ports::allocation, false);
    }

    void wire_receiving()
    {
        d_demodulator->ignore(d_shared->station.source(), d_shared->station.epoch());
        const auto estimator = channel_estimator::make(d_shared->numerology);
        const auto demapper = qam_demapper::make();
        const auto decoder = ldpc_decoder::make();
        if (const auto& code = d_shared->options.loading.code; !code.empty())
            decoder->accept_code(code);
        const auto last = make_station_deframer(d_shared);
        chain({ self(), d_demodulator, estimator, demapper, decoder, last });
        connect(estimator, 1, demapper, 1);
        msg_connect(estimator, ports::csi, last, ports::in);
        if (d_shared->options.stream_out)
            connect(last, 0, self(), 1);
        for (const auto& port : { ports::pdus, ports::csi, ports::outcome })
            expose_port(*this, last, port, false);
        expose_port(*this, estimator, ports::constellation, false);
        if (d_shared->options.watch == "incoming")
            expose_port(*this, last, ports::allocation, false);
    }

    const station_ptr d_shared;
    const demodulator::sptr d_demodulator;
};

} // namespace

transceiver::sptr transceiver::make(const phy::numerology& numerology,
                                    const link::transceiver_options& options)
{
    // All that may throw comes first, as GNU Radio can't unwind a half-made hier block.
    if (options.watch != "incoming" && options.watch != "outgoing")
        refuse("watch '", options.watch, "' is unknown; choose from incoming, outgoing");
    in_range("packet_bytes", options.packet_bytes, 1, mac::max_packet_bytes);
    const auto shared =
        std::make_shared<shared_station>(numerology, options, std::random_device()());
    return gnuradio::make_block_sptr<transceiver_impl>(
        shared, modulator::make(numerology, options.shaping));
}

} // namespace gr::aofdm
