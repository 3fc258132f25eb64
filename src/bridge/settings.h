// A run's settings and starting states, read from R. R has already checked them.
#pragma once

#include <Rcpp.h>
#include <antithetic/run.h>
#include <antithetic/team.h>

#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/kernels.h"

namespace antithetic {

// The list that run_settings() builds in R.
struct Settings {
  explicit Settings(const Rcpp::List& list);
  // Checks for interrupts, and shows how much of `total_steps` is done.
  Poll poll(std::size_t total_steps) const;
  Poll poll() const { return poll(run.groups * (run.warmup + run.iter)); }

  Run run;
  Kernels kernels;
  std::size_t threads;
  Rcpp::RObject progress;
};

Coupling as_coupling(const Rcpp::List& list);
std::size_t as_size(SEXP value);

// Like R_CheckUserInterrupt(), but unwinds the C++ stack and lets a time limit's error through.
void check_interrupt();
inline void poll_for_interrupts(std::uint64_t /*steps*/) { check_interrupt(); }

// Starting states, one a column, recycled over the chains of all groups.
class Starts {
 public:
  explicit Starts(SEXP matrix);
  bool given() const { return count_ > 0; }
  std::vector<double> of_group(const Run& run, std::size_t group) const;

 private:
  const double* values_ = nullptr;
  std::size_t length_ = 0, count_ = 0;
};

}  // namespace antithetic
