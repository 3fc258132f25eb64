#include "settings.h"

#include <chrono>
#include <cstdint>
#include <map>
#include <string>

namespace antithetic {

std::size_t as_size(SEXP value) { return static_cast<std::size_t>(Rcpp::as<double>(value)); }

Coupling as_coupling(const Rcpp::List& list) {
  static const std::map<std::string, Method> methods = {
      {"ilhs", Method::ilhs},           {"lhs", Method::lhs},
      {"reflected", Method::reflected}, {"displacement", Method::displacement},
      {"normal", Method::normal},       {"independent", Method::independent},
      {"sorted", Method::sorted}};
  return {methods.at(Rcpp::as<std::string>(list["method"])), as_size(list["k"]),
          as_size(list["steps"])};
}

Settings::Settings(const Rcpp::List& list)
    : run{static_cast<std::uint64_t>(Rcpp::as<double>(list["key"])),
          as_coupling(list),
          as_size(list["warmup"]),
          as_size(list["iter"]),
          as_size(list["thin"]),
          as_size(list["first_group"]),
          as_size(list["groups"]),
          as_size(list["elapsed"])},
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
