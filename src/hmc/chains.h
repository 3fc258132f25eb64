// k Hamiltonian chains with coupled momenta, each with its own Metropolis step.
#pragma once

#include <antithetic/feed.h>
#include <antithetic/run.h>
#include <antithetic/team.h>

#include <cstddef>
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

struct Outcome {
  double acceptance;         // the mean probability over the chains
  double finite_acceptance;  // the same, over the paths that the target did not reject
  bool unstable;             // whether any path's energy was far out
};

class Chains {
 public:
  struct State {
    Points y, x, gradient;  // the gradient is with respect to x
    Points dense_gradient;  // with respect to the dense part of y
    std::vector<double> log_density;
  };

  Chains(Target& target, Metric metric, const Run& run, std::size_t group, const Kernels& kernels);

  // The thread that runs the chains from now on.
  void work_on(Worker& worker);

  // Starts at the points y, which lie one after another; or spread about the metric's centre.
  void start_at(const std::vector<double>& y);
  void start_spread(const std::vector<double>& y);
  // Takes the same points x in new coordinates y.
  void change_metric(Metric metric, const std::vector<double>& y);

  // The length of the path is jittered.
  Outcome transition(std::size_t time, Path path);

  const Metric& metric() const { return metric_; }
  const State& now() const { return now_; }
  std::vector<double> positions() const;
  // Whether the chain has had a divergent path since this was last asked.
  bool take_divergence(std::size_t chain) { return std::exchange(divergent_[chain], 0) != 0; }

  // Runs code of the target's, and says where it was if it fails.
  template <class Action>
  void calling_target(const Action& action) {
    placing_failures(action,
                     [&] { return run_.name_step(group_, target_.failing_chain(), time_); });
  }

 private:
  void evaluate(State& at, bool with_log_density);
  void kick_and_drift(const State& kicker, double kick, double drift, bool orbits);
  void integrate(const Path& path);

  Target& target_;
  Metric metric_;
  const Run& run_;
  const Kernels& kernels_;
  Worker* worker_ = nullptr;
  std::size_t group_, time_;
  State now_, next_;
  Points momentum_;
  std::vector<double> kinetic_, energy_change_;
  std::vector<char> divergent_;
  Feed normals_, uniforms_;
};

}  // namespace antithetic
