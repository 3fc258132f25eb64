// Entry points that run Hamiltonian chains on a user's density.
#include "hmc/driver.h"

#include "bridge/callbacks.h"

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_hmc(SEXP spec, const arma::vec& centre, const arma::mat& root, SEXP init,
                   const Rcpp::List& control, const Rcpp::List& settings_list,
                   Rcpp::Environment context) {
  using namespace antithetic;
  const Settings settings(settings_list);
  std::vector<std::unique_ptr<Density>> densities(std::min(settings.threads, settings.run.groups));
  for (auto& density : densities) density = make_density(spec);
  const Hmc hmc(settings, control, {centre, root}, init);
  reporting_place(context, [&] {
    Team(densities.size(), settings.poll())
        .for_each(settings.run.groups, [&](std::size_t group, Worker& worker) {
          hmc.sample(*densities[worker.index()], group, worker);
        });
  });
  return hmc.result();
}

// The log densities, or the gradients, at the columns of x.
// [[Rcpp::export(rng = false)]]
arma::mat cpp_density(SEXP spec, arma::mat x, bool gradient) {
  arma::mat result(gradient ? x.n_rows : 1, x.n_cols, arma::fill::zeros);
  antithetic::Batch batch{x.memptr(), x.n_cols};
  antithetic::make_density(spec)->evaluate(batch, gradient ? result.memptr() : nullptr,
                                           gradient ? nullptr : result.memptr());
  return result;
}
