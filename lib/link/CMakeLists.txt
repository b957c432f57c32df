# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(aofdm-core PRIVATE
    air_power.cc
    bit_tally.cc
    cell_control.cc
    code_ladder.cc
    coded_loading.cc
    convolutional_loading.cc
    deadline.cc
    decibels.cc
    far_loader.cc
    feedback_order.cc
    forecast.cc
    information_loading.cc
    information_table.cc
    level_loading.cc
    note.cc
    outcome.cc
    outlook.cc
    pacing.cc
    rate_control.cc
    report.cc
    report_tools.cc
    retransmission.cc
    sharing.cc
    station.cc
    thresholds.cc
    turns.cc)
add_core_tests(qa_link.cc qa_station.cc)
