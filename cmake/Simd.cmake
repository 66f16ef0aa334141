# The instruction sets that Highway compiles each kernel for: AVX-512, AVX2, SSE4 and plain C++. Its other x86 targets
# gain nothing here. A better target has a lower bit, so `target - 1` is all those above it, in any release of Highway.

set(simd_left_out "HWY_SSSE3|(HWY_AVX3-1)")

if(CAVISTAT_NATIVE AND EXISTS /proc/cpuinfo)
  file(STRINGS /proc/cpuinfo cpu_flags REGEX "^flags" LIMIT_COUNT 1)
  if(cpu_flags MATCHES " avx2")
    string(APPEND simd_left_out "|HWY_SSE4")
    # Beside AVX-512, AVX2 stays for the kernels that are faster with it.
    if(NOT cpu_flags MATCHES " avx512vl")
      string(APPEND simd_left_out "|HWY_AVX3")
    endif()
  endif()
endif()
