// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_tools.h"
#include "blocks/dictionary.h"
#include "blocks/messages.h"
#include "blocks/options.h"
#include "link/report_tools.h"
#include "lockstep/timeline.h"
#include "support/numbers.h"

#include <gnuradio/aofdm/feedback_delay.h>

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

namespace gr::aofdm {
namespace {

using wall_clock = std::chrono::steady_clock;

int64_t nanoseconds_now()
{
    return std::chrono::nanoseconds(wall_clock::now().time_since_epoch()).count();
}

/// Other modules' messages may have a `time` that is no count of samples.
std::optional<int64_t> due_of(const pmt::pmt_t& message)
{
    try {
        return messages::read_due(message);
    } catch (const std::invalid_argument&) {
        return {};
    }
}

class feedback_delay_impl : public feedback_delay
{
public:
    explicit feedback_delay_impl(const feedback_options& options)
        : gr::block("feedback_delay", streams<>(), streams<>()),
          d_options(options),
          d_delay(lockstep::nominal_frame_samples * options.delay_frames),
          d_clock_ratio(1 + 1e-6 * options.clock_offset_ppm),
          d_random(options.seed)
    {
        message_port_register_out(ports::out);
        message_port_register_in(ports::in);
        const auto take =
            guarded(d_logger, ports::in, [this](const auto& m) { on_message(m); });
        set_msg_handler(ports::in, take);
        // When the sender finishes, so does this block. Nothing may stay behind.
        set_msg_handler(ports::system,
                        guarded(d_logger, ports::system, [this, take](const auto& m) {
                            while (const auto message = delete_head_nowait(ports::in))
                                take(message);
                            const std::lock_guard lock(d_mutex);
                            release(d_by_samples, INT64_MAX);
                            release(d_by_clock, INT64_MAX);
                            system_handler(m);
                        }));
    }

    uint64_t messages_lost() const override { return d_lost + d_overflows.count(); }

    bool start() override
    {
        d_ends.discard(*this);
        d_stopping = false;
        d_timer = std::thread([this] { run_timer(); });
        return true;
    }

    bool stop() override
    {
        {
            const std::lock_guard lock(d_mutex);
            d_stopping = true;
        }
        d_wake.notify_one();
        if (d_timer.joinable())
            d_timer.join();
        return true;
    }

private:
    int64_t delayed(int64_t time) const
    {
        return std::llround(static_cast<double>(time) / d_clock_ratio + d_delay);
    }

    pmt::pmt_t quantised(const pmt::pmt_t& message) const
    {
        if ((d_options.quantise_db == 0 && d_options.group == 1) ||
            !messages::is_report(message))
            return message;
        auto csi = messages::read_report(message);
        link::quantise(csi, d_options.quantise_db, d_options.group);
        return pmt::dict_add(
            pmt::dict_add(message, pmt::intern("error"), pmt::from_double(csi.error)),
            pmt::intern("gain"),
            pmt::init_c64vector(csi.gain.size(), csi.gain));
    }

    void on_message(const pmt::pmt_t& received)
    {
        const std::lock_guard lock(d_mutex);
        if (const auto mark = messages::read_mark(received)) {
            d_by_samples.mark(*mark);
            release(d_by_samples, *mark);
            message_port_pub(ports::out,
                             messages::make_mark(delayed(*mark),
                                                 dictionary(received).int_or(0, "user")));
            return;
        }
        if (d_random.uniform() < d_options.loss) {
            d_lost++;
            return;
        }

        auto message = quantised(received);
        const auto due = due_of(message);
        if (due) // It tells the loader how old a report is.
            message =
                pmt::dict_add(message, pmt::intern("due"), pmt::from_long(delayed(*due)));
        if (d_by_samples.progress() < 0) {
            hold(d_by_clock,
                 nanoseconds_now() + std::llround(1e9 * d_delay / d_options.sample_rate),
                 message);
            d_wake.notify_one();
        } else if (due) {
            // It goes at once. The framer holds it until its own count reaches `due`.
            message_port_pub(ports::out, message);
        } else {
            hold(d_by_samples, d_by_samples.progress() + std::llround(d_delay), message);
        }
    }

    void
    hold(lockstep::timeline<pmt::pmt_t>& line, int64_t due, const pmt::pmt_t& message)
    {
        if (!line.add(due, message))
            d_overflows.add(*d_logger, "dropped a message, because too many are waiting");
    }

    void release(lockstep::timeline<pmt::pmt_t>& line, int64_t time)
    {
        while (const auto message = line.take(time))
            message_port_pub(ports::out, *message);
    }

    void run_timer()
    {
        std::unique_lock lock(d_mutex);
        while (!d_stopping) {
            release(d_by_clock, nanoseconds_now());
            if (const auto due = d_by_clock.next_due())
                d_wake.wait_for(lock, std::chrono::nanoseconds(*due - nanoseconds_now()));
            else
                d_wake.wait(lock);
        }
    }

    const feedback_options d_options;
    const double d_delay; ///< In samples.
    const double d_clock_ratio;
    random_source d_random;
    std::atomic<uint64_t> d_lost = 0;
    rate_limited_log d_overflows;
    stale_ends d_ends;

    std::mutex d_mutex;
    std::condition_variable d_wake;
    lockstep::timeline<pmt::pmt_t> d_by_samples;
    lockstep::timeline<pmt::pmt_t> d_by_clock; ///< In nanoseconds.
    bool d_stopping = false;
    std::thread d_timer;
};

} // namespace

feedback_delay::sptr feedback_delay::make(const feedback_options& options)
{
    return gnuradio::make_block_sptr<feedback_delay_impl>(
        checked(options, "feedback_delay"));
}

} // namespace gr::aofdm
