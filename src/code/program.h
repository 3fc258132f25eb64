// Runs a whole R program many times. Run j of a group reads column j of that group's coupling.
#pragma once

#include <Rcpp.h>

#include <cstddef>
#include <cstdint>

#include "bridge/settings.h"
#include "runner.h"

namespace antithetic {

// `design` is from run_design() in R/program-runs.R.
class Program {
 public:
  Program(const Rcpp::List& spec, const Rcpp::List& design)
      : runner_(spec, Rcpp::Language("expr"), false),
        coupling_(as_coupling(design)),
        key_(static_cast<std::uint64_t>(Rcpp::as<double>(design["key"]))),
        smaller_(as_size(design["runs"]) / as_size(design["groups"])),
        in_larger_(as_size(design["runs"]) % as_size(design["groups"]) * (smaller_ + 1)) {}

  // The first groups have one run more than the others, if the runs do not divide evenly.
  SEXP operator()(std::size_t run) {
    const bool larger = run < in_larger_;
    coupling_.k = smaller_ + (larger ? 1 : 0);
    const std::size_t among = larger ? run : run - in_larger_;
    const std::size_t group = (larger ? 0 : in_larger_ / (smaller_ + 1)) + among / coupling_.k;
    runner_.source().start_step({key_, group});
    return runner_(coupling_, among % coupling_.k);
  }

  Rcpp::List notes() const { return runner_.notes(); }

 private:
  CodeRunner runner_;
  Coupling coupling_;
  std::uint64_t key_;
  std::size_t smaller_, in_larger_;
};

}  // namespace antithetic
