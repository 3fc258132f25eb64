// Entry points that run a model forward or from the past.
#include <antithetic/cftp.h>
#include <antithetic/forward.h>

#include <algorithm>
#include <memory>
#include <numeric>
#include <vector>

#include "bridge/callbacks.h"
#include "bridge/results.h"
#include "bridge/settings.h"
#include "bridge/sorting.h"

using namespace antithetic;

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_forward(SEXP spec, SEXP init, SEXP key, const Rcpp::List& settings_list,
                       Rcpp::Environment context) {
  const Settings settings(settings_list);
  const Run& run = settings.run;
  const auto models = copies_of(spec, std::min(settings.threads, run.groups));
  const Sorting sorting =
      run.coupling.method == Method::sorted ? make_sorting(key, *models[0], run.k()) : Sorting{};
  const Starts starts(init);
  const Draws draws(models[0]->n_state(), run.rows());

  reporting_place(context, [&] {
    Team(models.size(), settings.poll()).for_each(run.groups, [&](std::size_t g, Worker& worker) {
      ModelChains chains(*models[worker.index()], run, g, starts.of_group(run, g),
                         settings.kernels.uniforms, sorting);
      run_forward(run, g, chains, worker, [&](std::size_t j, std::size_t row) {
        record(draws.columns, row, chains.state(j));
      });
    });
  });
  return Rcpp::List::create(Rcpp::Named("variables") = draws.list);
}

// Each task draws `batch` sets at once. The first takes a single set, so that a model that never
// coalesces is found out at the cost of one.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_cftp(SEXP spec, const std::vector<double>& lower, const std::vector<double>& upper,
                    double max_depth, double batch, const Rcpp::List& settings_list,
                    Rcpp::Environment context) {
  const Settings settings(settings_list);
  const Run& run = settings.run;
  const auto sets = static_cast<std::size_t>(batch);
  const std::size_t per_group = 1 + (run.iter - 1 + sets - 1) / sets;
  const auto models = copies_of(spec, std::min(settings.threads, run.groups * per_group));
  const Draws draws(lower.size(), run.rows());
  const Rcpp::RObject depths = allocate(INTSXP, run.rows());
  const CftpProblem problem{
      lower,         upper,          static_cast<std::size_t>(max_depth), settings.kernels.uniforms,
      draws.columns, INTEGER(depths)};

  reporting_place(context, [&] {
    Team team(models.size(), settings.poll());
    team.for_each(run.groups * per_group, [&](std::size_t task, Worker& worker) {
      const std::size_t i = task % per_group, first = i == 0 ? 0 : 1 + (i - 1) * sets;
      Cftp(*models[worker.index()], run, problem, worker)
          .draw(task / per_group, first, i == 0 ? 1 : std::min(sets, run.iter - first));
    });
  });
  return Rcpp::List::create(
      Rcpp::Named("variables") = draws.list,
      Rcpp::Named("marks") = Rcpp::List::create(Rcpp::Named(".depth") = depths));
}

// One step from given states and uniforms, each a column.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_update(SEXP spec, const Rcpp::NumericMatrix& x,
                               const Rcpp::NumericMatrix& u, int time) {
  const std::unique_ptr<Model> model = make_model(spec);
  Rcpp::NumericMatrix next = Rcpp::clone(x);
  std::vector<const double*> uniforms;
  for (R_xlen_t j = 0; j < x.ncol(); ++j) uniforms.push_back(u.begin() + j * u.nrow());
  Batch batch{next.begin(), uniforms.size()};
  model->advance(batch, uniforms.data(), time);
  return next;
}
