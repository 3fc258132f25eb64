// The forward k-process: Craiu and Meng (2005), section 2.4.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "couplings/sorted.h"
#include "feed.h"
#include "run.h"
#include "team.h"

namespace antithetic {

// Runs one group. Chains::step(t) advances all k chains to time t = 1, 2, ..., and keep(j, row)
// stores chain j's state as a row of the result.
template <class Chains, class Keep>
void run_forward(const Run& run, std::size_t group, Chains& chains, Worker& worker,
                 const Keep& keep) {
  std::size_t time = run.elapsed;
  const auto advance = [&](std::size_t steps) {
    for (std::size_t i = 0; i < steps; ++i) {
      chains.step(++time);
      worker.tick(1);
    }
  };
  advance(run.warmup);
  for (std::size_t draw = 0; draw < run.kept(); ++draw) {
    advance(run.thin);
    for (std::size_t j = 0; j < run.k(); ++j) keep(j, run.row(group, j, draw));
  }
}

// k copies of a model on coupled uniforms.
class ModelChains {
 public:
  ModelChains(Model& model, const Run& run, std::size_t group, std::vector<double> states,
              Fill fill, const Sorting& sorting)
      : model_(model),
        run_(run),
        group_(group),
        n_state_(model.n_state()),
        states_(std::move(states)),
        uniforms_(run.k()) {
    if (run.coupling.method == Method::sorted) {
      sorted_.emplace(sorting, run.k(), run.address(group));
    } else {
      feed_.emplace(fill, run.coupling, run.address(group), model.n_unif());
    }
  }

  void step(std::size_t time) {
    if (sorted_) {
      sorted_->deal(states_.data(), time);
      for (std::size_t j = 0; j < run_.k(); ++j) uniforms_[j] = sorted_->chain(j);
    } else if (feed_) {
      feed_->seek(time);
      for (std::size_t j = 0; j < run_.k(); ++j) uniforms_[j] = feed_->chain(j);
    }
    Batch batch{states_.data(), run_.k()};
    placing_failures(
        [&] {
          model_.advance(batch, uniforms_.data(), static_cast<std::int64_t>(time));
          require_finite(batch, n_state_);
        },
        [&] { return run_.name_step(group_, batch.row, time); });
  }

  const double* state(std::size_t j) const { return &states_[j * n_state_]; }

 private:
  Model& model_;
  const Run& run_;
  std::size_t group_, n_state_;
  std::vector<double> states_;
  std::vector<const double*> uniforms_;
  std::optional<Feed> feed_;
  std::optional<SortedFeed> sorted_;
};

}  // namespace antithetic
