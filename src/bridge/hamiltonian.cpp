#include "hamiltonian.h"

#include <algorithm>
#include <memory>
#include <vector>

#include "checkpoint.h"
#include "hmc/adaptation.h"
#include "results.h"

namespace antithetic {

namespace {

using Doubles = std::vector<double>;

template <class T>
T field_or(const Rcpp::List& list, const char* name, T otherwise) {
  const bool given = list.containsElementNamed(name) && Rf_isNull(list[name]) == 0;
  return given ? Rcpp::as<T>(list[name]) : otherwise;
}

}  // namespace

Doubles spread_starts(const Settings& settings, std::size_t group, std::size_t dimension,
                      std::size_t spread) {
  const Run& run = settings.run;
  Feed normals(settings.kernels.normals, run.coupling.for_normals(),
               run.address(group).with(Purpose::start), dimension, 1);
  normals.seek(0);
  Doubles y;
  y.reserve(run.k() * dimension);
  for (std::size_t j = 0; j < run.k(); ++j) {
    for (std::size_t i = 0; i < dimension; ++i)
      y.push_back((i < spread ? 2 : 1) * normals.chain(j)[i]);
  }
  return y;
}

Rcpp::List sample_hamiltonian(const Targets& targets, Team& team, const Rcpp::List& metric_list,
                              SEXP init, const Rcpp::List& control_list, const Settings& settings,
                              SEXP state) {
  const Run& run = settings.run;
  const Control control{
      Rcpp::as<double>(control_list["acceptance"]), Rcpp::as<double>(control_list["step_size"]),
      Rcpp::as<double>(control_list["path_length"]), field_or(metric_list, "rough", false),
      field_or(metric_list, "parent_sizes", Doubles())};
  const Metric metric({Rcpp::as<Doubles>(metric_list["centre"]),
                       Rcpp::as<Doubles>(metric_list["root"]),
                       field_or(metric_list, "scale", Doubles()),
                       {},
                       {}});
  const Starts starts(init);
  const Tuning tuning = first_tuning(control, metric.dimension(),
                                     field_or(metric_list, "normal", false) && !starts.given());

  const auto start_group = [&](Target& target, std::size_t g) {
    Checkpoint from{tuning, metric, {}, {}};
    if (Rf_isNull(state) == 0) {
      from = Checkpoint::unpacked(VECTOR_ELT(state, static_cast<R_xlen_t>(g)));
    } else if (starts.given()) {
      from.positions = whitened(starts.of_group(run, g), metric, settings.kernels);
    }
    auto group =
        std::make_unique<Group>(target, from.reshaping, from.metric, from.tuning, run, g,
                                settings.kernels, Slices(targets.size() == 1 ? &team : nullptr));
    group->chains.work_on(team.leader());
    if (from.positions.empty()) {
      group->chains.start_spread(spread_starts(settings, g, metric.dimension(), metric.n_dense()));
    } else {
      group->chains.start_at(from.positions);
    }
    return group;
  };

  const std::size_t n_scores = field_or(control_list, "scores", false) ? targets[0]->n_scores() : 0;
  const Draws variables(targets[0]->n_variables(), run.rows());
  const Draws positions(n_scores, run.rows()), scores(n_scores, run.rows());
  const Rcpp::RObject divergent = allocate(LGLSXP, run.rows());
  const Output output{variables.columns, positions.columns, scores.columns, LOGICAL(divergent)};
  Doubles step_sizes, path_lengths, acceptances, gradients, all_gradients, nuts_gradients;
  Rcpp::List states(run.groups);

  for (std::size_t first = 0; first < run.groups; first += targets.size()) {
    Groups groups;
    for (std::size_t i = 0; i < std::min(targets.size(), run.groups - first); ++i) {
      groups.push_back(start_group(*targets[i], first + i));
    }
    warm_up(groups, control, run, team, settings.kernels);
    on_each(groups, team,
            [&](std::size_t i, Worker& worker) { groups[i]->sample(output, worker); });
    for (const auto& group : groups) {
      states[static_cast<R_xlen_t>(step_sizes.size())] = Checkpoint::of(*group).packed();
      step_sizes.push_back(group->tuning.spanning(group->tuning.path).step);
      path_lengths.push_back(group->tuning.path);
      acceptances.push_back(group->acceptance());
      gradients.push_back(group->gradients());
      all_gradients.push_back(group->chains.gradients());
      nuts_gradients.push_back(group->nuts_gradients);
    }
  }

  using Rcpp::List;
  using Rcpp::Named;
  return List::create(
      Named("variables") = variables.list,
      Named("marks") = List::create(Named(".divergent") = divergent),
      Named("scores") =
          List::create(Named("position") = positions.list, Named("gradient") = scores.list),
      Named("tuning") =
          List::create(Named("step_size") = step_sizes, Named("path_length") = path_lengths,
                       Named("acceptance") = acceptances, Named("gradients") = gradients),
      Named("work") =
          List::create(Named("gradients") = all_gradients, Named("nuts") = nuts_gradients),
      Named("state") = states);
}

}  // namespace antithetic
