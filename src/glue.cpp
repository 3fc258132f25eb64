#include "glue.h"

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace antithetic {

std::size_t as_size(SEXP value) { return static_cast<std::size_t>(Rcpp::as<double>(value)); }

Coupling as_coupling(const Rcpp::List& list) {
  return {static_cast<Method>(as_size(list["method"])), as_size(list["k"]), as_size(list["steps"])};
}

Settings::Settings(const Rcpp::List& list)
    : run{as_size(list["key"]),   as_coupling(list),     as_size(list["warmup"]),
          as_size(list["iter"]),  as_size(list["thin"]), as_size(list["first_group"]),
          as_size(list["groups"])},
      kernels(kernels_for(Rcpp::as<std::string>(list["simd"]))),
      threads(as_size(list["threads"])),
      progress(static_cast<SEXP>(list["progress"])) {}

void check_interrupt() {
  Rcpp::unwindProtect([] {
    R_CheckUserInterrupt();
    return R_NilValue;
  });
}

Poll Settings::poll(std::size_t total_steps) const {
  using Clock = std::chrono::steady_clock;
  return [this, total_steps, last = Clock::now()](std::uint64_t done) mutable {
    if (Clock::now() - last < std::chrono::milliseconds(50)) return;
    check_interrupt();
    if (!progress.isNULL()) {
      const Rcpp::Function show(progress);
      show(static_cast<double>(done) / static_cast<double>(total_steps));
    }
    last = Clock::now();
  };
}

Rcpp::RObject allocate(SEXPTYPE type, std::size_t size) {
  Rcpp::RObject vector =
      Rcpp::unwindProtect([&] { return Rf_allocVector(type, static_cast<R_xlen_t>(size)); });
#ifdef MADV_HUGEPAGE
  // Touching fresh memory 4 kB at a time costs more than filling it with uniforms.
  constexpr std::size_t huge_page = 1U << 21U;
  std::size_t bytes = size * sizeof(double);
  void* start = type == REALSXP ? REAL(vector) : nullptr;
  if (start != nullptr && std::align(huge_page, huge_page, start, bytes) != nullptr) {
    madvise(start, bytes - bytes % huge_page, MADV_HUGEPAGE);
  }
#endif
  return vector;
}

Draws::Draws(std::size_t variables, std::size_t rows) : list(variables) {
  for (R_xlen_t v = 0; v < list.size(); ++v) {
    const Rcpp::RObject column = allocate(REALSXP, rows);
    list[v] = column;
    columns.push_back(REAL(column));
  }
}

Starts::Starts(SEXP matrix) {
  if (Rf_isNull(matrix) != 0) return;
  values_ = REAL(matrix);
  length_ = static_cast<std::size_t>(Rf_nrows(matrix));
  count_ = static_cast<std::size_t>(Rf_ncols(matrix));
}

std::vector<double> Starts::of_group(const Run& run, std::size_t group) const {
  std::vector<double> states;
  states.reserve(run.k() * length_);
  for (std::size_t j = 0; j < run.k(); ++j) {
    const double* state = values_ + ((run.first_group + group) * run.k() + j) % count_ * length_;
    states.insert(states.end(), state, state + length_);
  }
  return states;
}

}  // namespace antithetic

// Whole numbers below 2^31 that depend on `key` alone, to seed R's generator with.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_child_seeds(double key, const Rcpp::NumericVector& index) {
  Rcpp::IntegerVector seeds(index.size());
  for (R_xlen_t i = 0; i < index.size(); ++i) {
    const antithetic::Address address{static_cast<std::uint64_t>(key),
                                      static_cast<std::uint64_t>(index[i]),
                                      antithetic::Purpose::child};
    seeds[i] = static_cast<int>(antithetic::digest(address)[0] >> 33U);
  }
  return seeds;
}
