// Runs an R function update(state) on coupled random numbers. Main thread only.
#pragma once

#include <Rcpp.h>
#include <antithetic/cftp.h>
#include <antithetic/run.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "code/runner.h"
#include "settings.h"
#include "state_shape.h"

namespace antithetic {

// `spec` comes from with_state_spec() in R/model-state.R.
class StateUpdate {
 public:
  StateUpdate(const Rcpp::List& spec, const Settings& settings, bool by_inversion)
      : shape(spec),
        runner(spec, Rcpp::Language("update", Rcpp::Symbol("state")), by_inversion),
        coupling_(settings.run.coupling) {}

  // Returns the chain's next state, and writes its numbers to x.
  SEXP operator()(std::size_t chain, SEXP state, double* x) {
    static SEXP name = Rf_install("state");
    Rf_defineVar(name, state, runner.entry());
    const Rcpp::Shield<SEXP> value(runner(coupling_, chain));
    return shape.read(value, x);
  }

  const StateShape shape;
  CodeRunner runner;

 private:
  Coupling coupling_;
};

// The k chains of one group, for run_forward(). `states` is a list with the state of each.
class StateChains {
 public:
  StateChains(const Rcpp::List& spec, const Settings& settings, const Rcpp::List& states,
              const Sorting& sorting)
      : states(Rf_shallow_duplicate(states)),
        run_(settings.run),
        update_(spec, settings, false),
        switch_to_(static_cast<SEXP>(spec["switch_to"])),
        numbers_(run_.k() * update_.shape.size()) {
    for (std::size_t j = 0; j < run_.k(); ++j) {
      update_.shape.read(VECTOR_ELT(states, static_cast<R_xlen_t>(j)), state(j));
    }
    if (run_.coupling.method == Method::sorted) sorted_.emplace(sorting, run_.k(), run_.address(0));
  }

  void step(std::size_t time) {
    if (sorted_) sorted_->deal(numbers_.data(), time);
    update_.runner.source().start_step(run_.address(0).at(0, time), sorted_ ? &*sorted_ : nullptr);
    for (std::size_t j = 0; j < run_.k(); ++j) {
      if (!switch_to_.isNULL()) Rcpp::Function{switch_to_}(j + 1);
      const auto at = static_cast<R_xlen_t>(j);
      chain_ = j;
      time_ = time;
      placing_failures(
          [&] { SET_VECTOR_ELT(states, at, update_(j, VECTOR_ELT(states, at), state(j))); },
          [&] { return place(); });
    }
  }

  double* state(std::size_t j) { return &numbers_[j * update_.shape.size()]; }

  std::string place() const { return run_.name_step(0, chain_, time_); }
  Rcpp::List notes() const { return update_.runner.notes(); }

  Rcpp::List states;

 private:
  const Run& run_;
  StateUpdate update_;
  Rcpp::RObject
      switch_to_;  // gives a chain its own copy of what the update keeps outside the state
  std::vector<double> numbers_;
  std::optional<SortedFeed> sorted_;
  std::size_t chain_ = 0, time_ = 0;
};

// Moves the paths of coupling from the past.
class StatePaths final : public Paths {
 public:
  StatePaths(const Rcpp::List& spec, const Settings& settings) : update_(spec, settings, true) {}

  void start(const Address& first_set, std::size_t /*sets*/) override { first_set_ = first_set; }

  void advance(Batch& paths, const std::vector<Process>& processes, std::size_t back) override {
    for (std::size_t i = 0; i < processes.size(); ++i) {
      if (i == 0 || processes[i].set != processes[i - 1].set) {
        update_.runner.source().start_step(
            first_set_.at(first_set_.block + processes[i].set, back));
      }
      const std::uint64_t lower = move(paths, 2 * i, processes[i].chain);
      if (move(paths, 2 * i + 1, processes[i].chain) == lower) continue;
      throw std::runtime_error(
          "the lower and upper paths made different calls to the generators, as they do in a "
          "rejection loop or when a draw is inside a branch. Coupling from the past needs every "
          "draw to invert the same uniform on both paths. Make the same draws in every state.");
    }
  }

 private:
  std::uint64_t move(Batch& paths, std::size_t row, std::size_t chain) {
    paths.row = row;
    double* x = paths.x + row * update_.shape.size();
    update_(chain, Rcpp::Shield<SEXP>(update_.shape.build(x)), x);
    const std::string culprit = update_.runner.source().tally().first_compiled();
    if (!culprit.empty() || update_.runner.was_seeded()) {
      throw std::runtime_error(
          (culprit.empty() ? "it sets a seed" : culprit + " draws from R's generator by itself") +
          ", so its past cannot be replayed by inversion, and the draws could be biased. Draw in "
          "R, with functions such as `runif()`, `rgamma()` and `sample()`.");
    }
    return update_.runner.source().trace();
  }

  StateUpdate update_;
  Address first_set_;
};

}  // namespace antithetic
