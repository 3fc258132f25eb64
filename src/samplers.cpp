// Entry points that run a model forward or from the past.
#include <antithetic/cftp.h>
#include <antithetic/forward.h>

#include <algorithm>
#include <memory>
#include <vector>

#include "bridge/callbacks.h"
#include "bridge/results.h"
#include "bridge/settings.h"
#include "bridge/sorting.h"
#include "bridge/state_update.h"

using namespace antithetic;

namespace {

Sorting sorting_for(const Run& run, SEXP key, std::size_t n_state, std::size_t n_unif) {
  if (run.coupling.method != Method::sorted) return {};
  return make_sorting(key, n_state, n_unif, run.k());
}

template <class Chains>
void keep_draws(const Run& run, std::size_t group, Chains& chains, Worker& worker,
                const Draws& draws) {
  run_forward(run, group, chains, worker,
              [&](std::size_t j, std::size_t row) { record(draws.columns, row, chains.state(j)); });
}

}  // namespace

// `state` has the last states of each group's chains, one after another. A run that continues
// another starts from the `state` in its settings.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_forward(SEXP spec, SEXP init, SEXP key, const Rcpp::List& settings_list,
                       Rcpp::Environment context) {
  using States = std::vector<std::vector<double>>;
  const Settings settings(settings_list);
  const Run& run = settings.run;
  const auto models = copies_of(spec, std::min(settings.threads, run.groups));
  const Sorting sorting = sorting_for(run, key, models[0]->n_state(), models[0]->n_unif());
  const Starts starts(init);
  const Draws draws(models[0]->n_state(), run.rows());
  States states = run.elapsed > 0 ? Rcpp::as<States>(settings_list["state"]) : States(run.groups);

  reporting_place(context, [&] {
    Team(models.size(), settings.poll()).for_each(run.groups, [&](std::size_t g, Worker& worker) {
      if (run.elapsed == 0) states[g] = starts.of_group(run, g);
      ModelChains chains(*models[worker.index()], run, g, states[g], settings.kernels.uniforms,
                         sorting);
      keep_draws(run, g, chains, worker, draws);
      std::copy_n(chains.state(0), states[g].size(), states[g].begin());
    });
  });
  return Rcpp::List::create(Rcpp::Named("variables") = draws.list, Rcpp::Named("state") = states);
}

// One group of an R update(state). `states` is a list with the state of each chain.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_forward_states(const Rcpp::List& spec, const Rcpp::List& states, SEXP key,
                              const Rcpp::List& settings_list, Rcpp::Environment context) {
  const Settings settings(settings_list);
  const Run& run = settings.run;
  const std::size_t n_state = as_size(spec["n_state"]);
  const Sorting sorting = sorting_for(run, key, n_state, RowFeed::lattice_rows);
  const Draws draws(n_state, run.rows());
  StateChains chains(spec, settings, states, sorting);
  const KnownPlace place(context, [&] { return chains.place(); });

  reporting_place(context, [&] {
    Team team(1, settings.poll());
    keep_draws(run, 0, chains, team.leader(), draws);
  });
  return Rcpp::List::create(Rcpp::Named("variables") = draws.list,
                            Rcpp::Named("states") = chains.states,
                            Rcpp::Named("notes") = chains.notes());
}

// Each task draws `batch` sets at once, but a group's first task draws only one. So little time is
// lost on a model that never coalesces.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_cftp(SEXP spec, const std::vector<double>& lower, const std::vector<double>& upper,
                    double max_depth, double batch, const Rcpp::List& settings_list,
                    Rcpp::Environment context) {
  const Settings settings(settings_list);
  const Run& run = settings.run;
  const auto sets = static_cast<std::size_t>(batch);
  const std::size_t per_group = 1 + (run.iter - 1 + sets - 1) / sets;
  std::vector<std::unique_ptr<Model>> models;
  std::vector<std::unique_ptr<Paths>> movers;
  if (Rf_inherits(spec, "state_spec") != 0) {
    movers.push_back(std::make_unique<StatePaths>(spec, settings));
  } else {
    models = copies_of(spec, std::min(settings.threads, run.groups * per_group));
    for (const auto& model : models) {
      movers.push_back(
          std::make_unique<ModelPaths>(*model, run.coupling, settings.kernels.uniforms));
    }
  }
  const Draws draws(lower.size(), run.rows());
  const Rcpp::RObject depths = allocate(INTSXP, run.rows());
  const CftpProblem problem{lower, upper, static_cast<std::size_t>(max_depth), draws.columns,
                            INTEGER(depths)};

  reporting_place(context, [&] {
    Team team(movers.size(), settings.poll());
    team.for_each(run.groups * per_group, [&](std::size_t task, Worker& worker) {
      const std::size_t i = task % per_group, first = i == 0 ? 0 : 1 + (i - 1) * sets;
      Cftp(*movers[worker.index()], run, problem, worker)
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
