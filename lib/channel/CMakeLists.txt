# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(aofdm-core PRIVATE
    clock_offset.cc
    fading.cc
    fir.cc
    impairer.cc
    impulse_response.cc
    multipath.cc
    noise.cc
    profiles.cc
    radio_channel.cc
    replay.cc
    uwb.cc)
add_core_tests(qa_channel.cc)
