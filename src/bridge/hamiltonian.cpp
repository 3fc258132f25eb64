#include "hmc/rescale.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <vector>

#include "hamiltonian.h"
#include "hmc/group.h"
#include "results.h"

namespace antithetic {

namespace {

using Doubles = std::vector<double>;

template <class T>
T field_or(const Rcpp::List& list, const char* name, T otherwise) {
  const bool given = list.containsElementNamed(name) && Rf_isNull(list[name]) == 0;
  return given ? Rcpp::as<T>(list[name]) : otherwise;
}

// All that a group needs in order to go on. To R it is one opaque vector.
struct Checkpoint {
  Tuning tuning;
  Metric metric;
  Doubles positions;

  Doubles packed() const {
    Doubles all = {tuning.step, tuning.path, tuning.orbits ? 1.0 : 0.0};
    for (const Doubles* part : {&metric.centre(), &metric.root(), &metric.scale(), &positions}) {
      all.insert(all.end(), part->begin(), part->end());
    }
    return all;
  }

  // `like` gives the metric's shape.
  static Checkpoint unpacked(const Doubles& all, const Metric& like) {
    const std::size_t d = like.dimension(), m = like.n_dense();
    const double *centre = &all[3], *root = centre + d, *scale = root + m * m;
    return {{all[0], all[1], all[2] != 0},
            Metric({centre, root}, {root, scale}, {scale + m, scale + d}),
            {scale + d, all.data() + all.size()}};
  }
};

Tuning first_tuning(const Control& control, std::size_t dimension, bool normal) {
  const bool tuned = std::isnan(control.step_size), orbits = normal && tuned;
  const double path = std::isnan(control.path_length) ? unit_path(orbits) : control.path_length;
  const double guess = unit_path(orbits) * std::pow(dimension, orbits ? -0.125 : -0.25);
  return {tuned ? guess : control.step_size, path, orbits};
}

Doubles whitened(Doubles points, const Metric& metric) {
  const std::size_t d = metric.dimension(), m = metric.n_dense();
  for (std::size_t i = 0; i < points.size(); ++i) {
    points[i] = (points[i] - metric.centre()[i % d]) / metric.scale()[i % d];
  }
  if (m > 0 && !Rescaler::solve_dense(arma::mat(metric.root().data(), m, m), points, d)) {
    throw std::runtime_error("The starting metric is singular.");
  }
  return points;
}

// Takes some groups through warm-up and sampling. They pause at 15%, 40% and 75% of warm-up, and
// this thread renews their metrics from the draws since the last pause.
void run_together(const std::vector<std::unique_ptr<Group>>& groups, Team& team, const Run& run,
                  const Output& output) {
  const auto on_each = [&](const Team::Task& task) {
    if (groups.size() == 1) return task(0, team.leader());
    team.for_each(groups.size(), task);
  };
  std::vector<std::optional<Window>> windows(groups.size());
  for (const std::size_t percent : {5, 15, 40, 75, 100}) {
    if (run.warmup == 0) break;
    on_each([&](std::size_t i, Worker& worker) {
      windows[i] = groups[i]->warm_up(run.warmup * percent / 100, worker);
    });
    if (percent == 5 || percent == 100) continue;
    for (std::size_t i = 0; i < groups.size(); ++i) {
      Chains& chains = groups[i]->chains;
      const std::optional<Window>& window = windows[i];
      auto found =
          window ? Rescaler(chains.metric(), *window).run(chains.positions()) : std::nullopt;
      if (!found) continue;
      chains.change_metric(std::move(found->metric), found->positions);
      groups[i]->retune(found->widest, found->nearly_normal);
    }
  }
  on_each([&](std::size_t i, Worker& worker) { groups[i]->sample(output, worker); });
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
  const Control control{Rcpp::as<double>(control_list["acceptance"]),
                        Rcpp::as<double>(control_list["step_size"]),
                        Rcpp::as<double>(control_list["path_length"])};
  const Metric metric(Rcpp::as<Doubles>(metric_list["centre"]),
                      Rcpp::as<Doubles>(metric_list["root"]),
                      field_or(metric_list, "scale", Doubles()));
  const Starts starts(init);
  const Tuning tuning = first_tuning(control, metric.dimension(),
                                     field_or(metric_list, "normal", false) && !starts.given());

  const auto start_group = [&](Target& target, std::size_t g) {
    Checkpoint from{tuning, metric, {}};
    if (Rf_isNull(state) == 0) {
      from = Checkpoint::unpacked(Rcpp::as<Doubles>(VECTOR_ELT(state, static_cast<R_xlen_t>(g))),
                                  metric);
      const double shrink = field_or(control_list, "shrink", 1.0);
      if (shrink != 1) from.tuning.step = from.tuning.frozen().step * shrink;
    } else if (starts.given()) {
      from.positions = whitened(starts.of_group(run, g), metric);
    }
    auto group = std::make_unique<Group>(target, from.metric, from.tuning, control, run, g,
                                         settings.kernels);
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
  Doubles step_sizes, path_lengths, acceptances, gradients;
  Rcpp::List states(run.groups);

  for (std::size_t first = 0; first < run.groups; first += targets.size()) {
    std::vector<std::unique_ptr<Group>> groups;
    for (std::size_t i = 0; i < std::min(targets.size(), run.groups - first); ++i) {
      groups.push_back(start_group(*targets[i], first + i));
    }
    run_together(groups, team, run, output);
    for (const auto& group : groups) {
      const Path path = group->tuning().frozen();
      states[static_cast<R_xlen_t>(step_sizes.size())] =
          Checkpoint{group->tuning(), group->chains.metric(), group->chains.positions()}.packed();
      step_sizes.push_back(path.step);
      path_lengths.push_back(group->tuning().path);
      acceptances.push_back(group->acceptance());
      gradients.push_back(static_cast<double>(2 * path.steps * run.kept() * run.thin));
    }
  }

  using Rcpp::List;
  using Rcpp::Named;
  return List::create(Named("variables") = variables.list,
                      Named("marks") = List::create(Named(".divergent") = divergent),
                      Named("scores") = List::create(Named("position") = positions.list,
                                                     Named("gradient") = scores.list),
                      Named("tuning") = List::create(
                          Named("step_size") = step_sizes, Named("path_length") = path_lengths,
                          Named("acceptance") = acceptances, Named("gradients") = gradients),
                      Named("state") = states);
}

}  // namespace antithetic
