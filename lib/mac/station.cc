// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/station.h"

#include "coded_loading/power_rounding.h"
#include "support/check.h"

#include <algorithm>
#include <utility>

namespace gr::aofdm::mac {
namespace {

/// Of the time, at most.
constexpr double feedback_fraction = 0.04;

/// A packet that was meant for an earlier run of either end lies outside the window that
/// starts here.
uint32_t first_number(uint32_t from, uint32_t to)
{
    return random_source(uint64_t{ from } << 32 | to).next();
}

double mean_db(const link::report& csi)
{
    const auto cnr = csi.cnr();
    return to_db(mean_of(cnr) + 1e-30);
}

transmit_plan feedback_plan(const phy::numerology& numerology,
                            const link::loader_options& options)
{
    link::loader_options plain;
    plain.mask = options.mask;
    return { coded_loading::default_allocation(numerology, plain), numerology };
}

bool holds_feedback(const transmit_plan& plan)
{
    static const size_t shortest = encode_feedback({ 0, false, rx_status{} }).size();
    return bytes_in(*plan.map, 0) >= shortest + fragment_overhead;
}

} // namespace

station::station(const phy::numerology& numerology,
                 const link::transceiver_options& options,
                 uint32_t run)
    : d_numerology(numerology),
      d_options(options),
      d_is_two_way(options.duplex != "one-way"),
      d_is_numbered(d_is_two_way && options.retransmit),
      d_identity(run << 8),
      d_builder(numerology, source(), epoch()),
      d_loader(numerology, options.loading),
      d_feedback_plan(feedback_plan(numerology, options.loading))
{
    if (d_is_two_way && !holds_feedback(d_feedback_plan))
        refuse("the mask leaves too few carriers for any frame to hold feedback");
    const double rate = options.loading.sample_rate;
    if (options.duplex == "half")
        d_arbiter.emplace(rate,
                          rate * options.guard_seconds,
                          phy::longest_frame_samples(numerology) +
                              options.padding_samples,
                          run);
}

bool station::has_room(size_t size) const
{
    return d_queue.empty() ||
           d_queued_bytes + size <= static_cast<size_t>(d_options.queue_bytes);
}

void station::add(bytes packet)
{
    d_queued_bytes += packet.size();
    d_queue.push_back(std::move(packet));
}

bool station::has_data() const
{
    const bool may_add = !d_is_numbered || (is_connected() && d_window.has_room());
    return d_builder.queued_bytes() > 0 || d_window.has_losses() ||
           (may_add && !d_queue.empty());
}

bool station::needs_answer() const
{
    return !d_window.is_empty() || (!is_connected() && !d_queue.empty());
}

void station::fill_builder(size_t room)
{
    while (d_builder.queued_bytes() < room) {
        if (d_window.has_losses()) {
            d_builder.add(0, d_window.repeat_a_loss(), fragment::numbered_type);
            d_counters.packets_repeated++;
            continue;
        }
        if (d_queue.empty() ||
            (d_is_numbered && !(is_connected() && d_window.has_room())))
            return;
        d_queued_bytes -= d_queue.front().size();
        if (d_is_numbered)
            d_builder.add(0, d_window.add(d_queue.front()), fragment::numbered_type);
        else
            d_builder.add(0, std::move(d_queue.front()));
        d_queue.pop_front();
        d_counters.packets_sent++;
    }
}

/// It leaves out the report, and then the end of the acknowledgement, to fit `room`.
bytes station::make_feedback(size_t room)
{
    feedback_message message{ static_cast<uint8_t>(d_identity), needs_answer(), {} };
    if (d_peer) {
        d_peer->heard.packets = d_peer->window.state();
        message.heard = d_peer->heard;
        d_peer->heard.csi.reset();
    }
    d_owes_answer = d_has_news = false;
    for (auto& heard = message.heard;;) {
        bytes wire = encode_feedback(message);
        if (wire.size() <= room || !heard || (!heard->csi && heard->packets.runs.empty()))
            return wire;
        if (!std::exchange(heard->csi, std::nullopt))
            heard->packets.runs.resize(heard->packets.runs.size() / 2);
    }
}

std::optional<phy::frame>
station::next_frame(double now, bytes& payload, std::unique_lock<std::mutex>* held)
{
    const auto must_wait = [&] { return d_arbiter && !d_arbiter->may_send(now); };
    const double rate = d_options.loading.sample_rate, start = std::max(now, d_air_end);
    const double patience =
        3.0 * static_cast<double>(phy::longest_frame_samples(d_numerology)) +
        2 * d_feedback_period + (d_arbiter ? 3 * d_arbiter->turn_length() : 0);
    std::optional<transmit_plan> loaded;
    if (!must_wait() && has_data())
        loaded = d_loader.plan(start, patience, held); // Frames may be heard meanwhile.
    if (must_wait())
        return {};

    const bool with_data = loaded && has_data(),
               opens_turn = d_arbiter && !d_arbiter->is_sending();
    const bool may_feed_back = d_is_two_way && (opens_turn || start >= d_next_feedback);
    // Where the last frames were lost whole, only a question brings an acknowledgement.
    const bool asks =
        needs_answer() &&
        (d_arbiter || now >= d_air_end + 2 * d_loader.delay() + 0.02 * rate);
    const bool must_pass_turn = d_arbiter && d_arbiter->is_sending() && !with_data;
    const bool with_feedback =
        must_pass_turn ||
        (may_feed_back &&
         (d_owes_answer ||
          (with_data ? d_has_news || opens_turn || !is_connected() : asks)));
    if (!with_data && !with_feedback)
        return {};

    const auto& plan = with_data && (!with_feedback || holds_feedback(*loaded))
                           ? *loaded
                           : d_feedback_plan;
    const bool wants_answer = with_data || needs_answer();
    const size_t spoken_for = fragment_overhead + (with_data ? least_capacity : 0);
    const bytes wire =
        with_feedback
            ? make_feedback(std::max(bytes_in(*plan.map, 0), spoken_for) - spoken_for)
            : bytes();
    if (with_data) {
        fill_builder(d_builder.capacity(plan, 0));
        d_idle_turns = 0;
    }
    const uint64_t finished = d_builder.pdus_sent();
    phy::frame next = d_builder.build(plan, payload, wire);

    const auto length = static_cast<double>(phy::frame_samples(d_numerology, next.head) +
                                            d_options.padding_samples);
    // The radio's clock may run ahead of ours, but no radio holds seconds of samples.
    d_air_end = std::min(start, now + 5 * rate) + length;
    d_loader.record_frame(d_air_end, with_data);
    d_window.mark_sent(d_builder.pdus_sent() - finished, d_loader.last_frame());
    if (d_arbiter)
        next.head.turn = d_arbiter->send(start, d_air_end, has_data(), wants_answer);
    if (with_feedback) {
        const double cost = length *
                            static_cast<double>(wire.size() + fragment_overhead) /
                            static_cast<double>(payload.size());
        d_next_feedback = start + cost / feedback_fraction;
        d_feedback_period = std::max(0.9 * d_feedback_period, cost / feedback_fraction);
        d_counters.feedback_samples += std::llround(cost);
    }
    d_counters.frames_sent++;
    d_counters.samples_sent += std::llround(length);
    return next;
}

void station::measure(const link::report& csi)
{
    d_counters.snr_db = mean_db(csi);
    if (d_peer)
        d_peer->heard.csi = csi;
}

void station::associate(uint32_t identity)
{
    constexpr size_t remembered_peers = 64;
    if (d_peer) {
        d_counters.peer_restarts++;
        d_former_peers.push_front(d_peer->heard.peer);
        d_former_peers.resize(std::min(d_former_peers.size(), remembered_peers));
    }
    // One that returns after a stranger has kept its windows, and must be made to start
    // afresh.
    if (std::count(d_former_peers.begin(), d_former_peers.end(), identity)) {
        d_identity = (d_identity & ~0xffU) | static_cast<uint8_t>(d_identity + 1);
        d_former_peers.clear();
    }
    d_peer = { {}, arq_receiver(first_number(identity, d_identity)) };
    d_peer->heard.peer = identity;
    // Its former run may have delivered them, so to send them again could repeat them.
    d_counters.packets_abandoned += d_window.open(first_number(d_identity, identity));
    d_loader.forget();
    d_owes_answer = true;
}

void station::take_feedback(const feedback_message& message,
                            const phy::header& head,
                            double now,
                            news& result)
{
    const uint32_t identity = head.run() << 8 | message.generation;
    if (!d_peer || d_peer->heard.peer != identity)
        associate(identity);
    d_owes_answer = d_owes_answer || message.wants_answer;
    const auto& heard = message.heard;
    const auto frame = heard && heard->peer == d_identity
                           ? d_loader.frame_for(heard->frame)
                           : std::nullopt;
    if (!frame)
        return;
    d_peer->knows_us = true;
    d_counters.packets_acknowledged += d_window.take(heard->packets, *frame);
    result.outgoing = d_loader.take(*heard, now);
    if ((result.far_csi = heard->csi))
        d_counters.peer_snr_db = mean_db(*heard->csi);
    if (d_arbiter && *frame == d_loader.last_frame())
        d_arbiter->confirm(now,
                           static_cast<double>(phy::frame_samples(d_numerology, head)));
}

station::news station::hear(const phy::header& head, const bytes& payload, double now)
{
    news result;
    const auto is_from_peer = [&] {
        return d_peer && d_peer->heard.peer >> 8 == head.run();
    };
    bool has_feedback = false;
    int64_t size = 0;
    auto count =
        d_reassembler.add(head, 0, payload, [&](int type, uint16_t, const bytes& pdu) {
            if (type == fragment::feedback_type) {
                try {
                    if (d_is_two_way && !std::exchange(has_feedback, true))
                        take_feedback(
                            decode_feedback(pdu, d_numerology.data_carriers().size()),
                            head,
                            now,
                            result);
                } catch (const std::invalid_argument&) { // It is as good as lost.
                }
                return;
            }
            size += static_cast<int64_t>(pdu.size());
            if (type == fragment::data_type)
                result.packets.push_back(pdu);
            else if (is_from_peer())
                d_peer->window.add(pdu, result.packets);
        });
    if (std::exchange(d_last_run, head.run()) != head.run())
        count.lost = 0; // They went before this end listened.

    // A frame that is nothing but feedback needs no answer, or the two would never rest.
    const bool is_bare_feedback =
        has_feedback && count.delivered + count.lost == 0 && !d_reassembler.awaits_more();
    d_owes_answer = d_owes_answer || !is_bare_feedback;
    if (is_from_peer()) {
        rx_status& heard = d_peer->heard;
        heard.frame = head.number;
        heard.delivered += count.delivered;
        heard.lost += count.lost;
        heard.bytes += size;
        d_has_news = true;
    }
    if (d_arbiter) {
        d_arbiter->hear(now, head.turn, d_identity >> 8 > head.run());
        // Data often calls forth more, and an end that has no turn must wait for a
        // time-out.
        constexpr int turns_kept_moving = 3;
        d_idle_turns = is_bare_feedback ? d_idle_turns + 1 : 0;
        d_owes_answer = d_owes_answer || d_idle_turns <= turns_kept_moving;
    }

    result.incoming = { 0,          head.number, std::llround(now), count.delivered,
                        count.lost, size };
    d_counters.frames_heard++;
    d_counters.packets_lost += count.lost;
    d_counters.packets_delivered += result.packets.size();
    for (const bytes& packet : result.packets)
        d_counters.bytes_delivered += packet.size();
    return result;
}

link::transceiver_counters station::counters() const
{
    link::transceiver_counters result = d_counters;
    result.is_connected = is_connected();
    result.queued_bytes = d_queued_bytes + (d_is_numbered ? d_window.held_bytes()
                                                          : d_builder.queued_bytes());
    result.timeouts = d_arbiter ? d_arbiter->timeouts() : 0;
    return result;
}

} // namespace gr::aofdm::mac
