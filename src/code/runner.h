// Runs a user's R code on coupled random numbers, and keeps notes on how the runs went.
#pragma once

#include <Rcpp.h>

#include <cstddef>
#include <cstdint>

#include "seed_binding.h"
#include "source.h"

namespace antithetic {

class CodeRunner {
 public:
  // `spec` is from source_spec() in R/code-run.R. Its function `f` is run by the `call`, which is
  // evaluated in entry().
  CodeRunner(const Rcpp::List& spec, SEXP call, bool by_inversion)
      : call_(call),
        entry_(Rcpp::Environment::base_env().new_child(false)),
        source_(spec, entry_, by_inversion),
        binding_(spec, source_) {
    Rf_defineVar(CAR(call), spec["f"], entry_);
  }

  SEXP entry() const { return entry_; }
  Source& source() { return source_; }

  SEXP operator()(const Coupling& coupling, std::size_t chain) {
    SeedBinding::Outcome outcome{};
    const Rcpp::Shield<SEXP> value(binding_.run(coupling, chain, call_, entry_, outcome));
    draws_ += outcome.draws;
    ++runs_;
    if (outcome.plain_seed == R_NilValue) return value;
    const double seed = checksum(outcome.plain_seed);
    last_seed_ = seeded_++ == 0 || seed == last_seed_ ? seed : NA_REAL;
    return value;
  }

  bool was_seeded() const { return seeded_ > 0; }
  bool has_drawn() const { return draws_ > 0; }

  // The notes that R/code-notes.R reads. If every run ended on the same plain seed, `shared_seed`
  // is a checksum of it. Otherwise it is NA.
  Rcpp::List notes() const {
    using Rcpp::Named;
    return Rcpp::List::create(Named("draws") = draws_, Named("seeded") = seeded_,
                              Named("ready") = binding_.is_ready(),
                              Named("shared_seed") = seeded_ == runs_ ? last_seed_ : NA_REAL,
                              Named("tally") = source_.tally().table());
  }

 private:
  static double checksum(SEXP seed) {
    std::uint64_t sum = 0;
    for (R_xlen_t i = 0; TYPEOF(seed) == INTSXP && i < XLENGTH(seed); ++i) {
      sum = word_at(sum, static_cast<std::uint32_t>(INTEGER(seed)[i]));
    }
    return static_cast<double>(sum >> 11U);
  }

  Rcpp::RObject call_, entry_;
  Source source_;
  SeedBinding binding_;
  double runs_ = 0, draws_ = 0, seeded_ = 0, last_seed_ = NA_REAL;
};

}  // namespace antithetic
