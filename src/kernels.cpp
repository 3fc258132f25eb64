// Chooses the kernels that this CPU can run.
#include "kernels.h"

#include <Rcpp.h>

#include <algorithm>
#include <string>
#include <vector>

// The paths that this CPU can run, fastest last.
// [[Rcpp::export(rng = false)]]
std::vector<std::string> cpp_simd_paths() {
  std::vector<std::string> paths = {"portable"};
#ifdef ANTITHETIC_X86_LANES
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
  const std::vector<std::string> paths = cpp_simd_paths();
  if (std::find(paths.begin(), paths.end(), path) == paths.end()) {
    throw std::runtime_error("This CPU cannot run the \"" + path + "\" path.");
  }
#ifdef ANTITHETIC_X86_LANES
  if (path == "avx512") return avx512_kernels();
  if (path == "avx2") return avx2_kernels();
#endif
  return portable_kernels();
}

// Phi or its inverse as the kernels compute them, for tests of their accuracy.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_normal_kernel(std::vector<double> x, bool inverse,
                                      const std::string& path) {
  const antithetic::Kernels kernels = antithetic::kernels_for(path);
  const std::size_t size = x.size();
  x.resize(antithetic::padded(size), 0.5);
  (inverse ? kernels.normal_quantile : kernels.normal_cdf)(x.data(), x.size());
  x.resize(size);
  return x;
}
