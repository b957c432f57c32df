# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(aofdm-core PRIVATE
    air_power.cc
    coded_loading.cc
    motion.cc
    rate_control.cc
    report.cc
    report_tools.cc
    thresholds.cc
    trend.cc)
add_core_tests(qa_link.cc)
