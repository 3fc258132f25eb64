// One group of Hamiltonian chains, from its warm-up to its last kept draw.
#pragma once

#include <antithetic/forward.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "chains.h"
#include "recorder.h"
#include "step_size.h"
#include "window.h"

namespace antithetic {

// After a path of pi / 2 a standard normal has forgotten its start. Straight steps stop a little
// short, which costs no effective draws per gradient, and one step often spans it.
inline double unit_path(bool orbits) { return orbits ? 1.5 : 1.3; }

// What the user asked for. A step or a path that is NaN is left to warm-up.
struct Control {
  double acceptance, step_size, path_length;
};

// What warm-up learns besides the metric. All of it is frozen before sampling.
struct Tuning {
  double step, path;
  bool orbits;

  Path frozen() const {
    const double steps = std::max(1.0, std::ceil(path / step - 0.2));
    return {path / steps, static_cast<std::size_t>(steps), orbits};
  }
};

// Where the draws go. `positions` and `scores` are empty unless control variates are wanted.
struct Output {
  Columns variables, positions, scores;
  int* divergent;
};

class Group {
 public:
  Group(Target& target, Metric metric, const Tuning& tuning, const Control& control, const Run& run,
        std::size_t index, const Kernels& kernels)
      : chains(target, std::move(metric), run, index, kernels),
        target_(target),
        tuning_(tuning),
        control_(control),
        run_(run),
        index_(index),
        step_(tuning.step, control.acceptance) {}

  const Tuning& tuning() const { return tuning_; }
  double acceptance() const { return accepted_ / static_cast<double>(run_.kept() * run_.thin); }

  // Warms up until the time `end`, and returns what the chains saw on the way.
  Window warm_up(std::size_t end, Worker& worker) {
    constexpr double most_steps = 128;
    chains.work_on(worker);
    Window window(chains.metric(), end - time_, run_.k());
    while (time_ < end) {
      const double steps = std::clamp(std::round(tuning_.path / tuning_.step), 1.0, most_steps);
      const Outcome outcome = chains.transition(
          ++time_, {tuning_.step, static_cast<std::size_t>(steps), tuning_.orbits});
      if (std::isnan(control_.step_size)) {
        // A path that crosses the edge of the support is rejected at any step, so it says nothing.
        if (outcome.unstable && 100 * time_ > 45 * run_.warmup) step_.back_off();
        step_.learn(outcome.finite_acceptance, tuning_.path / most_steps, tuning_.path);
        tuning_.step = step_.value();
      }
      const Chains::State& now = chains.now();
      window.add(chains.metric(), now.y, now.gradient, now.dense_gradient);
      worker.tick(1);
    }
    return window;
  }

  // `widest` is the posterior's largest sd under the new metric.
  void retune(double widest, bool nearly_normal) {
    tuning_.orbits = nearly_normal && std::isnan(control_.step_size);
    if (std::isnan(control_.path_length)) tuning_.path = unit_path(tuning_.orbits) * widest;
    step_.restart();
  }

  void sample(const Output& output, Worker& worker) {
    chains.work_on(worker);
    Recorder variables(output.variables, run_, index_), positions(output.positions, run_, index_),
        scores(output.scores, run_, index_);
    Run sampling = run_;
    sampling.elapsed += std::exchange(sampling.warmup, 0);
    run_forward(sampling, index_, *this, worker, [&](std::size_t chain, std::size_t row) {
      output.divergent[row] = chains.take_divergence(chain) ? 1 : 0;
      if (chain > 0) return;  // one call serves all the chains
      const Chains::State& now = chains.now();
      chains.calling_target([&] { target_.report(now.x, variables.next()); });
      if (!output.scores.empty())
        target_.score(now.x, now.gradient, positions.next(), scores.next());
    });
    for (Recorder* recorder : {&variables, &positions, &scores}) recorder->flush();
  }

  // For run_forward().
  void step(std::size_t time) { accepted_ += chains.transition(time, tuning_.frozen()).acceptance; }

  Chains chains;

 private:
  Target& target_;
  Tuning tuning_;
  Control control_;
  const Run& run_;
  std::size_t index_, time_ = 0;
  StepSize step_;
  double accepted_ = 0;
};

}  // namespace antithetic
