// Runs a whole R program many times. Run j of a group reads column j of that group's coupling.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "bridge/settings.h"
#include "runner.h"

namespace antithetic {

// `design` is from run_design() in R/program-runs.R, and `batch` from batches_of() in
// R/program-stages.R.
class Program {
 public:
  Program(const Rcpp::List& spec, const Rcpp::List& design, const Rcpp::List& batch,
          const Workspace& workspace)
      : runner_(spec, Rcpp::Language("expr"), false),
        coupling_(as_coupling(design)),
        key_(static_cast<std::uint64_t>(Rcpp::as<double>(design["key"]))),
        ends_(design["ends"]) {
    if (Rf_isNull(batch["plan"]) == 0) runner_.source().lead(batch, workspace);
  }

  // Runs are numbered from 0.
  SEXP operator()(std::size_t run) {
    const auto end = std::upper_bound(ends_.begin(), ends_.end(), static_cast<double>(run));
    const auto start = static_cast<std::size_t>(end == ends_.begin() ? 0 : *(end - 1));
    coupling_.k = static_cast<std::size_t>(*end) - start;
    runner_.source().start_step({key_, static_cast<std::size_t>(end - ends_.begin())});
    return runner_(coupling_, run - start);
  }

  Rcpp::List notes() const { return runner_.notes(); }

  SEXP records() {
    const leading::Leader* leader = runner_.source().leader();
    return leader == nullptr ? R_NilValue : leader->records();
  }

 private:
  CodeRunner runner_;
  Coupling coupling_;
  std::uint64_t key_;
  Rcpp::NumericVector ends_;  // the number of runs up to the end of each group
};

}  // namespace antithetic
