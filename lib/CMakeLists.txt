# SPDX-License-Identifier: GPL-3.0-or-later

# The core is plain C++. It needs nothing from GNU Radio.
add_library(aofdm-core OBJECT
    support/bits.cc
    support/rotate.cc
    modulation/error_rate.cc
    modulation/information.cc
    modulation/qam.cc
    modulation/soft_decisions.cc
    modulation/symbol_mapper.cc
    fec/encoder.cc
    fec/ldpc_code.cc
    fec/min_sum.cc
    fec/min_sum_kernel.cc
    fec/min_sum_reference.cc
    fec/rate_matching.cc
    fec/wifi_codes.cc
    loading/bit_removal.cc
    loading/campello.cc
    loading/chow.cc
    loading/count_exponents.cc
    loading/czylwik.cc
    loading/equal_snr.cc
    loading/exact.cc
    loading/fischer_huber.cc
    loading/gal.cc
    loading/greedy.cc
    loading/groups.cc
    loading/heap_greedy.cc
    loading/hughes_hartogs.cc
    loading/hull.cc
    loading/isr.cc
    loading/iterative_waterfill.cc
    loading/krongold.cc
    loading/leke.cc
    loading/levels.cc
    loading/methods.cc
    loading/octaves.cc
    loading/papandreou.cc
    loading/problem.cc
    loading/repair.cc
    loading/searches.cc
    loading/subgroup_3db.cc
    loading/vessels.cc
    loading/waterfill.cc
    loading/wyglinski.cc
    loading/yu.cc
    channel/clock_offset.cc
    channel/fading.cc
    channel/fir.cc
    channel/impulse_response.cc
    channel/multipath.cc
    channel/noise.cc
    channel/profiles.cc
    channel/radio_channel.cc
    channel/replay.cc
    channel/uwb.cc
    phy/allocation.cc
    phy/block_coding.cc
    phy/carrier_map.cc
    phy/control_coding.cc
    phy/detector.cc
    phy/equaliser.cc
    phy/fft.cc
    phy/fragment.cc
    phy/frame.cc
    phy/frame_builder.cc
    phy/frame_reader.cc
    phy/frame_writer.cc
    phy/header.cc
    phy/noise_estimate.cc
    phy/numerology.cc
    phy/payload_mapper.cc
    phy/pilot_tracker.cc
    phy/reassembler.cc
    phy/sequences.cc
    phy/smoother.cc
    phy/symbol_reader.cc
    phy/synchroniser.cc
    phy/training.cc
    link/air_power.cc
    link/coded_loading.cc
    link/motion.cc
    link/rate_control.cc
    link/report.cc
    link/report_tools.cc
    link/thresholds.cc
    link/trend.cc)
target_include_directories(aofdm-core PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(aofdm-core
    PUBLIC hwy::hwy Volk::volk Boost::headers PkgConfig::FFTW ${FFTW_THREADS})

add_library(gnuradio-aofdm SHARED
    blocks/block_tools.cc
    blocks/channel.cc
    blocks/channel_estimator.cc
    blocks/deframer.cc
    blocks/demodulator.cc
    blocks/dictionary.cc
    blocks/feedback_delay.cc
    blocks/frame_block.cc
    blocks/frame_tag.cc
    blocks/framer.cc
    blocks/ldpc_decoder.cc
    blocks/ldpc_encoder.cc
    blocks/loader.cc
    blocks/messages.cc
    blocks/modulator.cc
    blocks/qam_demapper.cc
    blocks/qam_mapper.cc)
target_link_libraries(gnuradio-aofdm PUBLIC gnuradio::gnuradio-runtime PRIVATE aofdm-core)
target_include_directories(gnuradio-aofdm PUBLIC ${PROJECT_SOURCE_DIR}/include)
set_target_properties(gnuradio-aofdm PROPERTIES
    DEFINE_SYMBOL gnuradio_aofdm_EXPORTS
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
install(TARGETS gnuradio-aofdm)

add_executable(print-thresholds EXCLUDE_FROM_ALL link/print_thresholds.cc)
target_link_libraries(print-thresholds PRIVATE aofdm-core)

if(BUILD_TESTING)
    add_executable(qa-core
        channel/qa_channel.cc
        fec/qa_fec.cc
        link/qa_link.cc
        modulation/qa_modulation.cc
        phy/qa_format.cc
        phy/qa_receiver.cc
        support/qa_main.cc
        support/qa_support.cc)
    target_link_libraries(qa-core PRIVATE aofdm-core PkgConfig::CPPUNIT)
    target_compile_options(qa-core PRIVATE -O1)
    add_test(NAME core COMMAND qa-core)
endif()
