// Entry points for variates, seeds and the clock. A matrix of variates has independent rows and k
// coupled columns.
#include <chrono>
#include <vector>

#include "bridge/variate_matrix.h"
#include "variates/truncated_normal.h"

using namespace antithetic;

// [[Rcpp::export(rng = false)]]
Rcpp::RObject cpp_uniforms(const Rcpp::List& settings_list) {
  const Settings settings(settings_list);
  return draw_matrix(settings, settings.kernels.uniforms,
                     [](const Block& /*block*/, std::size_t /*first*/, std::size_t /*used*/) {});
}

// [[Rcpp::export(rng = false)]]
Rcpp::RObject cpp_normals(const Rcpp::List& settings_list, const std::vector<double>& mean,
                          const std::vector<double>& sd) {
  const Settings settings(settings_list);
  const auto rescale = [&](const Block& z, std::size_t first, std::size_t used) {
    for (std::size_t j = 0; j < settings.run.k(); ++j) {
      double* column = z.values + j * z.rows;
      for (std::size_t i = 0; i < used; ++i) {
        column[i] = of_row(mean, first + i) + of_row(sd, first + i) * column[i];
      }
    }
  };
  return draw_matrix(settings, settings.kernels.normals, rescale);
}

// [[Rcpp::export(rng = false)]]
Rcpp::RObject cpp_truncated_normals(const Rcpp::List& settings_list,
                                    const std::vector<double>& mean, const std::vector<double>& sd,
                                    const std::vector<double>& lower,
                                    const std::vector<double>& upper) {
  const Settings settings(settings_list);
  const std::size_t k = settings.run.k();
  std::vector<TruncatedNormal> laws;
  std::vector<double> quantiles;
  const auto invert = [&](const Block& u, std::size_t first, std::size_t used) {
    laws.assign(u.rows, {});
    for (std::size_t i = 0; i < used; ++i) {
      const std::size_t row = first + i;
      laws[i] = {of_row(mean, row), of_row(sd, row), of_row(lower, row), of_row(upper, row)};
    }
    quantiles.resize(u.rows);
    for (double* column = u.values; column < u.values + k * u.rows; column += u.rows) {
      for (std::size_t i = 0; i < u.rows; ++i) quantiles[i] = laws[i].probability(column[i]);
      settings.kernels.normal_quantile(quantiles.data(), u.rows);
      for (std::size_t i = 0; i < used; ++i) column[i] = laws[i].value(column[i], quantiles[i]);
    }
  };
  return draw_matrix(settings, settings.kernels.uniforms, invert);
}

// The first rows of the stream at one address, so that tests can replay a sampler in R.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_stream(const Rcpp::List& settings_list, int purpose, int block, int time,
                               int rows, bool normal) {
  const Settings settings(settings_list);
  const Coupling& coupling = settings.run.coupling;
  const std::size_t filled = padded(static_cast<std::size_t>(rows));
  Rcpp::NumericMatrix values(static_cast<int>(filled), static_cast<int>(coupling.k));
  std::vector<double> scratch(coupling.scratch_size());
  Stream stream(settings.run.address(0)
                    .with(static_cast<Purpose>(purpose))
                    .at(static_cast<std::uint64_t>(block), static_cast<std::uint64_t>(time)));
  const Fill fill = normal ? settings.kernels.normals : settings.kernels.uniforms;
  fill(coupling, stream, {values.begin(), filled, scratch.data()});
  return values;
}

// Whole numbers below 2^31 that depend on `key` alone, to seed R's generator with.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_child_seeds(double key, const Rcpp::NumericVector& index) {
  Rcpp::IntegerVector seeds(index.size());
  for (R_xlen_t i = 0; i < index.size(); ++i) {
    const Address address{static_cast<std::uint64_t>(key), static_cast<std::uint64_t>(index[i]),
                          Purpose::child};
    seeds[i] = static_cast<int>(digest(address)[0] >> 33U);
  }
  return seeds;
}

// Phi or its inverse as the kernels compute them, for tests of their accuracy.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_normal_kernel(std::vector<double> x, bool inverse,
                                      const std::string& path) {
  const Kernels kernels = kernels_for(path);
  const std::size_t size = x.size();
  x.resize(padded(size), 0.5);
  (inverse ? kernels.normal_quantile : kernels.normal_cdf)(x.data(), x.size());
  x.resize(size);
  return x;
}

// [[Rcpp::export(rng = false)]]
std::vector<std::string> cpp_simd_paths() { return simd_paths(); }

// Seconds since the first call, on a clock that never runs backwards. R has no such clock.
// [[Rcpp::export(rng = false)]]
double cpp_clock() {
  using Clock = std::chrono::steady_clock;
  static const Clock::time_point origin = Clock::now();
  return std::chrono::duration<double>(Clock::now() - origin).count();
}
