// Runs a whole R program many times. Run j of a group reads column j of that group's coupling.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>

#include "bridge/settings.h"
#include "runner.h"

namespace antithetic {

// `design` is from run_design() in R/program-runs.R, and `batch` from batches_of() in
// R/program-stages.R.
class Program {
 public:
  Program(const Rcpp::List& spec, const Rcpp::List& design, const Rcpp::List& batch,
          const std::function<bool(SEXP)>& is_older)
      : call_(Rcpp::as<bool>(spec["is_numbered"]) ? Rf_lang2(Rf_install("expr"), R_NilValue)
                                                  : Rf_lang1(Rf_install("expr"))),
        runner_(spec, call_, false),
        coupling_(as_coupling(design)),
        key_(static_cast<std::uint64_t>(Rcpp::as<double>(design["key"]))),
        ends_(design["ends"]) {
    if (Rf_isNull(batch["plan"]) == 0) runner_.source().lead(batch, is_older);
    if (batch.containsElementNamed("across")) runner_.source().spread(batch["across"]);
  }

  // Runs are numbered from 0.
  SEXP operator()(std::size_t run) {
    const auto end = std::upper_bound(ends_.begin(), ends_.end(), static_cast<double>(run));
    const auto start = static_cast<std::size_t>(end == ends_.begin() ? 0 : *(end - 1));
    coupling_.k = static_cast<std::size_t>(*end) - start;
    runner_.source().start_step({key_, static_cast<std::size_t>(end - ends_.begin())});
    if (CDR(call_) != R_NilValue) SETCADR(call_, Rf_ScalarInteger(static_cast<int>(run + 1)));
    return runner_(coupling_, run - start);
  }

  Rcpp::List notes() const { return runner_.notes(); }
  bool has_drawn() const { return runner_.has_drawn(); }

  SEXP records() { return runner_.source().records(); }

 private:
  Rcpp::RObject call_;  // a pass of a loop is told its number
  CodeRunner runner_;
  Coupling coupling_;
  std::uint64_t key_;
  Rcpp::NumericVector ends_;  // the number of runs up to the end of each group
};

}  // namespace antithetic
