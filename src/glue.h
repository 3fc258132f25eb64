// Between R's objects and the engine's. R has checked every argument before it gets here.
#pragma once

#include <Rcpp.h>
#include <antithetic/run.h>
#include <antithetic/team.h>

#include <cstddef>
#include <vector>

#include "kernels.h"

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

// An R vector, left uninitialised. If memory runs out, the C++ stack is unwound.
Rcpp::RObject allocate(SEXPTYPE type, std::size_t size);

// The result's variables, written in place by the workers.
struct Draws {
  Draws(std::size_t variables, std::size_t rows);
  Rcpp::List list;
  Columns columns;
};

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

// Runs `action`. If a user's code fails, leaves the place in `context` for R to report.
template <class Action>
void reporting_place(Rcpp::Environment& context, const Action& action) {
  try {
    action();
  } catch (const Place& place) {
    context["place"] = place.what();
    std::rethrow_if_nested(place);
    throw;
  }
}

}  // namespace antithetic
