// Another package's user-supplied generator, whose draws are easy to know.
#include <R_ext/Random.h>

static Int32 count;
static int size = 1;
static double value;

extern "C" {
double* user_unif_rand() {
  value = (++count % 8 + 0.5) / 8;
  return &value;
}
void user_unif_init(Int32 seed) { count = seed; }
int* user_unif_nseed() { return &size; }
int* user_unif_seedloc() { return reinterpret_cast<int*>(&count); }
}
