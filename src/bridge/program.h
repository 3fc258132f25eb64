// Runs a whole R program many times. Run j of a group reads column j of that group's coupling.
#pragma once

#include <Rcpp.h>
#include <antithetic/run.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>

#include "generators.h"
#include "settings.h"

namespace antithetic {

// `spec` comes from couple_program() in R/program-code.R, and `design` from run_design().
class Program {
 public:
  Program(const Rcpp::List& spec, const Rcpp::List& design)
      : source_(spec, false),
        call_(Rcpp::Language(Rcpp::Function(static_cast<SEXP>(spec["run"])))),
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
    source_.feed.start_step({key_, group});
    const UsingSource using_source(source_);
    source_.start_chain(coupling_, among % coupling_.k);
    return Rcpp::Rcpp_fast_eval(call_, R_GlobalEnv);
  }

 private:
  Source source_;
  Rcpp::RObject call_;
  Coupling coupling_;
  std::uint64_t key_;
  std::size_t smaller_, in_larger_;
};

}  // namespace antithetic
