// Runs groups of Hamiltonian chains on any target, and hands the result to R.
#pragma once

#include <Rcpp.h>
#include <antithetic/team.h>

#include <memory>
#include <vector>

#include "hmc/target.h"
#include "settings.h"

namespace antithetic {

using Targets = std::vector<std::unique_ptr<Target>>;

// As many groups run at once as there are `targets`. A single target may use the team itself.
//
// * `metric` has `centre`, a dense `root` for the leading coordinates, and may have a `scale` for
//   each of the others. With `normal = TRUE`, warm-up takes the posterior to be near that normal,
//   and with `rough = TRUE` to be far from it. It may have `parent_sizes` (hmc/adaptation.h).
// * `init` is NULL, or the starting points as columns.
// * `control` is from hmc_control().
// * `state` is NULL, or the `state` of the result to continue.
Rcpp::List sample_hamiltonian(const Targets& targets, Team& team, const Rcpp::List& metric,
                              SEXP init, const Rcpp::List& control, const Settings& settings,
                              SEXP state);

// One group's starts in the metric's coordinates, end to end. The first `spread` coordinates are
// twice as spread as the posterior, so that R-hat can detect chains that have not mixed.
std::vector<double> spread_starts(const Settings& settings, std::size_t group,
                                  std::size_t dimension, std::size_t spread);

}  // namespace antithetic
