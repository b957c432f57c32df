# SPDX-License-Identifier: GPL-3.0-or-later
# find_package(gnuradio-aofdm [COMPONENTS core blocks]) gives, by default, both of:
#   gnuradio::aofdm-core       the core, which needs no GNU Radio
#   gnuradio::gnuradio-aofdm   the blocks, and the core with them
include(CMakeFindDependencyMacro)

include(${CMAKE_CURRENT_LIST_DIR}/aofdm-core.cmake)
set(gnuradio-aofdm_core_FOUND TRUE)

if(NOT gnuradio-aofdm_FIND_COMPONENTS)
    set(gnuradio-aofdm_FIND_COMPONENTS blocks)
    set(gnuradio-aofdm_FIND_REQUIRED_blocks TRUE)
endif()
if(blocks IN_LIST gnuradio-aofdm_FIND_COMPONENTS
   AND EXISTS ${CMAKE_CURRENT_LIST_DIR}/gnuradio-aofdm.cmake)
    find_dependency(Gnuradio 3.10 COMPONENTS blocks fec)
    include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-aofdm.cmake)
    set(gnuradio-aofdm_blocks_FOUND TRUE)
endif()

foreach(_aofdm_part ${gnuradio-aofdm_FIND_COMPONENTS})
    if(gnuradio-aofdm_FIND_REQUIRED_${_aofdm_part} AND NOT gnuradio-aofdm_${_aofdm_part}_FOUND)
        set(gnuradio-aofdm_FOUND FALSE)
        set(gnuradio-aofdm_NOT_FOUND_MESSAGE "It has no component '${_aofdm_part}'.")
    endif()
endforeach()
