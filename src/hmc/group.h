// One group of Hamiltonian chains, with all that warm-up may change, and its sampling.
#pragma once

#include <antithetic/forward.h>

#include <cstddef>
#include <utility>

#include "chains.h"
#include "recorder.h"
#include "reshaped_target.h"
#include "tuning.h"

namespace antithetic {

// Where the draws go. `positions` and `scores` are empty unless control variates are wanted.
struct Output {
  Columns variables, positions, scores;
  int* divergent;
};

class Group {
 public:
  Group(Target& model, Reshaping reshaping, Metric metric, const Tuning& first_tuning,
        const Run& run, std::size_t index, const Kernels& kernels, const Slices& slices)
      : target(model, std::move(reshaping)),
        chains(target, std::move(metric), run, index, kernels, slices),
        tuning(first_tuning),
        run_(run),
        index_(index) {}

  // Both are means over the chains, after warm-up.
  double acceptance() const {
    return accepted_ / static_cast<double>(run_.k() * run_.kept() * run_.thin);
  }
  double gradients() const { return chains.gradients() - earlier_gradients_; }

  void sample(const Output& output, Worker& worker) {
    chains.work_on(worker);
    earlier_gradients_ = chains.gradients();
    const Slices& slices = chains.slices();
    Recorder variables(output.variables, run_, index_, slices),
        positions(output.positions, run_, index_, slices),
        scores(output.scores, run_, index_, slices);
    Run sampling = run_;
    sampling.elapsed += std::exchange(sampling.warmup, 0);
    run_forward(sampling, index_, *this, worker, [&](std::size_t chain, std::size_t row) {
      output.divergent[row] = chains.take_divergence(chain) ? 1 : 0;
      if (chain > 0) return;  // one call serves all the chains
      const State& now = chains.now();
      placing_failures([&] { target.report(now.x, variables.next()); },
                       [&] { return chains.where(); });
      if (!output.scores.empty())
        target.score(now.x, now.gradient, positions.next(), scores.next());
    });
    for (Recorder* recorder : {&variables, &positions, &scores}) recorder->flush();
  }

  // For run_forward().
  void step(std::size_t time) {
    const Path path = tuning.spanning(tuning.length(chains.path_uniform(time)));
    accepted_ += chains.transition(time, path, tuning.refinements).acceptance;
  }

  ReshapedTarget target;
  Chains chains;
  Tuning tuning;
  double nuts_gradients = 0;  // for each iteration, as warm-up guesses them

 private:
  const Run& run_;
  std::size_t index_;
  double accepted_ = 0, earlier_gradients_ = 0;
};

}  // namespace antithetic
