// A regression's log-likelihood, summed over its blocks of rows.
#pragma once

#include <antithetic/team.h>

#include <algorithm>
#include <cstddef>
#include <vector>

#include "coordinates.h"
#include "hmc/slices.h"

namespace antithetic {

// A block that owns some levels also works out their effects, while they are in the cache.
class RowLikelihood {
 public:
  // With a `team`, its threads share out the blocks.
  RowLikelihood(const RegressionModel& model, const Kernels& kernels, Team* team)
      : model_(model), kernels_(kernels.regression), team_(team) {
    for (std::size_t i = 0; i < (team != nullptr ? team->size() : 1); ++i)
      sums_.emplace_back(model);
    for (std::size_t b = 0; team != nullptr && b < model.blocks.size(); ++b) {
      block_sums_.emplace_back(sums_[0].n_shared());
    }
  }

  void work_on(Worker& worker) { worker_ = &worker; }

  void add(Coordinates& at, Sums& total) {
    add_blocks(total, [&](std::size_t block, Sums& sums) { evaluate(block, at, sums); });
  }

  // The log-likelihood alone, once all the effects are known.
  void add_value(const Coordinates& at, Sums& total) {
    add_blocks(total, [&](std::size_t block, Sums& sums) { add_rows(block, at, true, sums); });
  }

  // For a caller that wants the effects and no likelihood.
  void owned_effects_forward(Coordinates& at) {
    if (model_.n_owned == 0) return;
    on_blocks([&](std::size_t block, Sums& sums) {
      at.effects_forward(0, model_.blocks[block].first_level, model_.blocks[block].n_levels, sums);
    });
  }

 private:
  template <class Task>
  void on_blocks(const Task& task) {
    const auto run = [&](std::size_t block, Worker& worker) {
      task(block, sums_[team_ != nullptr ? worker.index() : 0]);
      worker.tick();
    };
    if (team_ != nullptr) return team_->for_each(model_.blocks.size(), run);
    for (std::size_t block = 0; block < model_.blocks.size(); ++block) run(block, *worker_);
  }

  template <class Task>
  void add_blocks(Sums& total, const Task& task) {
    const std::size_t size = total.n_shared();
    on_blocks([&](std::size_t block, Sums& sums) {
      sums.clear_shared();
      task(block, sums);
      if (team_ == nullptr) return kernels_.add(sums.shared(), size, total.shared());
      std::copy_n(sums.shared(), size, block_sums_[block].data());
    });
    Slices(team_).share(
        size / pack_size, size * block_sums_.size(), [&](std::size_t from, std::size_t to) {
          for (const Aligned& part : block_sums_) {
            kernels_.add(part.data() + slot(from), slot(to - from), total.shared() + slot(from));
          }
        });
  }

  void add_rows(std::size_t block, const Coordinates& at, bool with_value, Sums& sums) const {
    for (std::size_t i = 0; i < model_.parts.size(); ++i) {
      const LikelihoodPart& part = model_.parts[i];
      const Likelihood likelihood{at.chains(), at.dispersion(part.dispersion),
                                  with_value ? sums.value() : nullptr,
                                  sums.by_log_dispersion(part.dispersion)};
      if (part.dispersion > 0) kernels_.normaliser(model_.normaliser(part, block), likelihood);
      kernels_.rows(model_.rows(part, model_.blocks[block].runs[i]), likelihood, at.coefficients(),
                    sums.by_coefficient());
    }
  }

  void evaluate(std::size_t index, Coordinates& at, Sums& sums) const {
    const RowBlock& block = model_.blocks[index];
    const bool owns = model_.n_owned > 0;
    if (owns) {
      const std::size_t q = model_.factors[0].q;
      std::fill_n(sums.by_coefficient() + slot(block.first_level * q), slot(block.n_levels * q),
                  0.0);
      at.effects_forward(0, block.first_level, block.n_levels, sums);
    }
    add_rows(index, at, at.with_value(), sums);
    if (owns) at.effects_backward(0, block.first_level, block.n_levels, sums);
  }

  const RegressionModel& model_;
  const RegressionKernels& kernels_;
  Team* team_;
  Worker* worker_ = nullptr;
  std::vector<Sums> sums_;  // one for each thread
  std::vector<Aligned> block_sums_;
};

}  // namespace antithetic
