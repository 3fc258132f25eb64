// Decides whether this build has the AVX2 and AVX-512 kernels.
#pragma once

#if defined(__x86_64__) && !defined(_WIN32)
#define ANTITHETIC_X86_LANES
#endif
