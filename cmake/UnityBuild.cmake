# SPDX-License-Identifier: GPL-3.0-or-later

# Compiles the target's sources of each folder as one file. Most of a build, and of
# clang-tidy's run, would otherwise go into reading the same headers again. So names in
# anonymous namespaces must differ within a folder. -DUNITY=OFF builds file by file.
option(UNITY "Compile each folder as one file" ON)

function(build_by_folder target)
    if(NOT UNITY)
        return()
    endif()
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
    get_target_property(sources ${target} SOURCES)
    foreach(source ${sources})
        get_filename_component(source ${source} ABSOLUTE)
        # A Highway kernel includes itself for each instruction set, so it stays alone.
        file(STRINGS ${source} is_kernel REGEX "HWY_TARGET_INCLUDE")
        if(NOT is_kernel)
            get_filename_component(folder ${source} DIRECTORY)
            get_filename_component(folder ${folder} NAME)
            set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
        elseif(SANITIZE STREQUAL thread) # A kernel shares nothing, and would crawl under TSan.
            set_source_files_properties(${source} PROPERTIES COMPILE_FLAGS -fno-sanitize=thread)
        endif()
    endforeach()
endfunction()
