// 128-bit lanes, which every 64-bit CPU has.
#include "gather.h"

antithetic::Kernels antithetic::portable_kernels() { return make_kernels<Lanes<2>>(); }
