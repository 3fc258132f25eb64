// Entry points that run Hamiltonian chains on a user's density.
#include <algorithm>
#include <memory>

#include "bridge/callbacks.h"
#include "bridge/hamiltonian.h"
#include "hmc/density_target.h"

using namespace antithetic;

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_hmc(SEXP spec, const Rcpp::List& metric, SEXP init, const Rcpp::List& control,
                   const Rcpp::List& settings_list, Rcpp::Environment context) {
  const Settings settings(settings_list);
  Targets targets(std::min(settings.threads, settings.run.groups));
  for (auto& target : targets) target = std::make_unique<DensityTarget>(make_density(spec));
  Team team(targets.size(), settings.poll());
  Rcpp::List result;
  reporting_place(context, [&] {
    result =
        sample_hamiltonian(targets, team, metric, init, control, settings, settings_list["state"]);
  });
  return result;
}

// The log densities, or the gradients, at the columns of x.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_density(SEXP spec, const Rcpp::NumericMatrix& x, bool gradient) {
  Rcpp::NumericMatrix points = Rcpp::clone(x), result(gradient ? x.nrow() : 1, x.ncol());
  Batch batch{points.begin(), static_cast<std::size_t>(x.ncol())};
  make_density(spec)->evaluate(batch, gradient ? result.begin() : nullptr,
                               gradient ? nullptr : result.begin());
  return result;
}
