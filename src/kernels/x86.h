// Decides whether this build has the AVX2 and AVX-512 kernels.
#pragma once

// GCC on Windows needs the repair in unaligned_moves.h. Clang aligns the stack itself.
#if defined(__x86_64__) && (defined(_WIN32) || defined(__CYGWIN__)) && !defined(__clang__)
#define ANTITHETIC_MISALIGNED_STACK
#endif

// There, GCC before version 10 can also write unwind tables that do not assemble (GCC bug 65782).
#if defined(__x86_64__) && (!defined(ANTITHETIC_MISALIGNED_STACK) || __GNUC__ >= 10)
#define ANTITHETIC_X86_LANES
#endif

namespace antithetic {

// Whether the compiler made code for these kernels that is safe to run.
bool avx2_built_safely();
bool avx512_built_safely();

}  // namespace antithetic
