// 512-bit lanes. Only the templates between the pragmas may use these instructions.
#include "unaligned_moves.h"

// Everything that is not a template over the lanes must be included before the pragmas.
#include "kernels.h"

#ifdef ANTITHETIC_X86_LANES

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma,avx512f,avx512dq"))), \
                             apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma,avx512f,avx512dq")
#endif

#include "gather.h"

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

antithetic::Kernels antithetic::avx512_kernels() { return make_kernels<Lanes<8>>(); }
bool antithetic::avx512_built_safely() { return wide_moves_are_safe(); }

#endif
