// 256-bit lanes. Only the templates between the pragmas may use these instructions.
#include "unaligned_moves.h"

// Everything that is not a template over the lanes must be included before the pragmas.
#include "kernels.h"

#ifdef ANTITHETIC_X86_LANES

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif

#include "gather.h"

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

antithetic::Kernels antithetic::avx2_kernels() { return make_kernels<Lanes<4>>(); }
bool antithetic::avx2_built_safely() { return wide_moves_are_safe(); }

#endif
