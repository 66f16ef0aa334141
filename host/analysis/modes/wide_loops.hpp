// Marks a function whose loops gain from wide vectors. It is compiled twice, and the processor picks at run time.
#pragma once

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define CAVISTAT_WIDE_LOOPS __attribute__((target_clones("fma", "default")))
#else
#define CAVISTAT_WIDE_LOOPS
#endif
