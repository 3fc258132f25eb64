// Entry points that make the plans of the leading directions.
#include <Rcpp.h>

#include <cstddef>
#include <string>

#include "leading/learn.h"

using namespace antithetic;
using namespace antithetic::leading;

// The vectors of the workspace that a program has read. `code` is its body, and `home` its
// environment.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_design_in_sight(SEXP code, SEXP home) {
  Sight sight;
  sight.look_through(code, home);
  return sight.vectors();
}

// The `records` are those of all runs so far. The `values` leave out the first run, which had no
// plan, and so had other slots.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_next_plan(const Rcpp::List& records, const Rcpp::List& values,
                         const Rcpp::List& design, const std::string& simd) {
  Plan plan;
  plan.design = design;
  plan.sites =
      plan_sites(from_bytes<Count>(records["counts"]), from_bytes<SitePlan>(records["matrices"]));
  const SlotTable table(from_bytes<Observation>(records["observations"]), 1,
                        static_cast<std::size_t>(values.size()));
  if (!table.slots.empty()) Learner(kernels_for(simd), table, outcomes_of(values)).fill(plan);
  return plan.to_r();
}
