// Chooses the kernels that this CPU can run.
#include "kernels.h"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

std::vector<std::string> antithetic::simd_paths() {
  std::vector<std::string> paths = {"portable"};
#ifdef ANTITHETIC_X86_LANES
  if (!avx2_built_safely() || !avx512_built_safely()) return paths;
  // These also check that the operating system saves the wide registers.
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    paths.emplace_back("avx2");
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
      paths.emplace_back("avx512");
    }
  }
#endif
  return paths;
}

antithetic::Kernels antithetic::kernels_for(const std::string& path) {
  const std::vector<std::string> paths = simd_paths();
  if (std::find(paths.begin(), paths.end(), path) == paths.end()) {
    throw std::runtime_error("The \"" + path + "\" instructions cannot be used on this system.");
  }
#ifdef ANTITHETIC_X86_LANES
  if (path == "avx512") return avx512_kernels();
  if (path == "avx2") return avx2_kernels();
#endif
  return portable_kernels();
}
