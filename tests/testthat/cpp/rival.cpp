// Another package's user-supplied generator, whose draws are easy to know. Like dqrng's, it keeps
// its state out of R's seed.
#include <R_ext/Random.h>

static Int32 count;
static double value;

extern "C" {
double* user_unif_rand() {
  value = (++count % 8 + 0.5) / 8;
  return &value;
}
void user_unif_init(Int32 seed) { count = seed; }
}
