# The instruction sets that Highway compiles each kernel for: AVX-512, AVX2, SSE4 and plain C++. Its other x86 targets
# gain nothing here. A better target has a lower bit, so `target - 1` is all those above it, in any release of Highway.

set(simd_left_out "HWY_SSSE3|(HWY_AVX3-1)")
set(simd_definitions "HWY_DISABLED_TARGETS=(${simd_left_out})")
set(simd_definitions_to_avx2 "HWY_DISABLED_TARGETS=(${simd_left_out}|HWY_AVX3)")

if(NOT CAVISTAT_NATIVE OR NOT EXISTS /proc/cpuinfo)
  return()
endif()

# A native build has the best set alone. Its binaries state their x86-64 level, so glibc refuses them on a lesser one.
file(STRINGS /proc/cpuinfo cpu_flags REGEX "^flags" LIMIT_COUNT 1)
string(REPLACE " " ";" cpu_flags "${cpu_flags}")
set(lacking_for_avx2 abm aes avx avx2 bmi1 bmi2 f16c fma movbe pclmulqdq xsave)
set(lacking_for_avx512 avx512bw avx512cd avx512dq avx512f avx512vl)
list(REMOVE_ITEM lacking_for_avx2 "" ${cpu_flags})
list(REMOVE_ITEM lacking_for_avx512 "" ${cpu_flags})
include(CheckLinkerFlag)
check_linker_flag(CXX LINKER:--fatal-warnings,-z,x86-64-v3 CAVISTAT_LINKER_STATES_LEVEL)
if(lacking_for_avx2 OR NOT CAVISTAT_LINKER_STATES_LEVEL)
  return()
endif()

set(simd_definitions_to_avx2 HWY_COMPILE_ONLY_STATIC HWY_BASELINE_TARGETS=HWY_AVX2)
if(lacking_for_avx512)
  set(simd_definitions ${simd_definitions_to_avx2})
  add_link_options(LINKER:-z,x86-64-v3)
else()
  set(simd_definitions HWY_COMPILE_ONLY_STATIC HWY_BASELINE_TARGETS=HWY_AVX3)
  add_link_options(LINKER:-z,x86-64-v4)
endif()
