// Follows Hamilton's equations for any number of chains at once.
#pragma once

#include <antithetic/team.h>

#include <cstddef>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "kernels/kernels.h"
#include "metric.h"
#include "target.h"

namespace antithetic {

// The shape of a path.
struct Path {
  double step;
  std::size_t steps;
  // Between kicks the chains move in straight lines, or along the orbits of a standard normal. An
  // orbit has no error where the posterior is that normal (Casas, Sanz-Serna and Shaw 2022).
  bool orbits;
};

// Where some chains are, and what the target says there.
struct State {
  State(const Metric& metric, std::size_t chains);
  void copy(std::size_t chain, const State& other, std::size_t other_chain);

  Points y, x, gradient;  // the gradient is with respect to x
  Points mixed_gradient;  // with respect to the mixed part of y
  std::vector<double> log_density;
};

class Integrator {
 public:
  // `where()` says which chain and iteration a failure of the target belongs to.
  Integrator(Target& target, Metric metric, const Kernels& kernels, const Slices& slices,
             std::function<std::string()> where)
      : target_(target),
        metric_(std::move(metric)),
        kernels_(kernels),
        slices_(slices),
        where_(std::move(where)) {}

  const Metric& metric() const { return metric_; }
  void change_metric(Metric metric) { metric_ = std::move(metric); }
  void work_on(Worker& worker) { worker_ = &worker; }
  // At how many points the target has been evaluated.
  double gradients() const { return gradients_; }

  // Fills in the rest of `at` from its y.
  void place(State& at);

  // Moves the `momentum` to the path's end, and writes the end to `to`. Returns the change in each
  // chain's energy, which is not finite where the target rejected a point.
  const std::vector<double>& integrate(const State& from, const Path& path, Points& momentum,
                                       State& to);

 private:
  template <class Task>
  void find_kinetic(std::size_t packs, const Task& task);
  void evaluate(State& at, bool with_log_density);
  void kick_and_drift(const State& kicker, double kick, double drift, bool orbits, Points& momentum,
                      State& moved);

  Target& target_;
  Metric metric_;
  const Kernels& kernels_;
  Slices slices_;
  std::function<std::string()> where_;
  Worker* worker_ = nullptr;
  std::vector<double> kinetic_, energy_change_;
  double gradients_ = 0;
};

}  // namespace antithetic
