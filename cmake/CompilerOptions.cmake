# SPDX-License-Identifier: GPL-3.0-or-later
include(CheckCXXCompilerFlag)

add_compile_options(-Wall -Wextra -Wshadow)

if(FUZZ)
    set(SANITIZE address,undefined)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()
if(SANITIZE)
    add_compile_options(-fsanitize=${SANITIZE} -fno-sanitize-recover=all -O1 -g1)
    add_link_options(-fsanitize=${SANITIZE})
    add_compile_definitions(_GLIBCXX_ASSERTIONS)
    if(NOT FUZZ) # These checks of each pointer take 40% of GCC's time, and ASan has most of them.
        add_compile_options(-fno-sanitize=null,vptr,object-size,pointer-overflow,alignment)
    endif()
endif()

# None of these ties the build to a CPU or changes what NaN means to a comparison.
#   -fopenmp-simd        obeys "#pragma omp simd"; no OpenMP library is linked
#   -fno-math-errno      lets sqrt be one instruction
#   -fno-trapping-math   lets loops with a float comparison be vectorised
#   -fcx-limited-range   multiplies complex numbers inline, without a check for infinity
foreach(flag -fopenmp-simd -fno-math-errno -fno-trapping-math -fcx-limited-range
             -fno-semantic-interposition)
    string(MAKE_C_IDENTIFIER "HAVE${flag}" supported)
    check_cxx_compiler_flag(${flag} ${supported})
    if(${supported})
        add_compile_options(${flag})
    endif()
endforeach()

# The kernels keep vectors in arrays, which scalable vectors forbid. CPUs with SSSE3 but not
# SSE4 are too rare to build for.
add_compile_definitions(
    "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
