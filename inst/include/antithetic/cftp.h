// Antithetic coupling from the past for monotone models: Craiu and Meng (2005), section 2.2.
// A set is k processes that share coupled uniforms at each past time and give one draw each.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "feed.h"
#include "run.h"
#include "team.h"

namespace antithetic {

struct CftpProblem {
  std::vector<double> lower, upper;
  std::size_t max_depth = 0;
  Fill fill = nullptr;
  Columns draws;
  int* depths = nullptr;
};

class Cftp {
 public:
  Cftp(Model& model, const Run& run, const CftpProblem& problem, Worker& worker)
      : model_(model), run_(run), problem_(problem), worker_(worker), n_state_(model.n_state()) {}

  // Draws the sets first, ..., first + count - 1 of a group, advancing all their paths together.
  void draw(std::size_t group, std::size_t first, std::size_t count) {
    group_ = group;
    first_ = first;
    for (std::size_t set = 0; set < count; ++set) {
      feeds_.emplace_back(problem_.fill, run_.coupling, run_.address(group).at(first + set, 0),
                          model_.n_unif(), stream_lanes);
      for (std::size_t j = 0; j < run_.k(); ++j) pending_.push_back({set, j});
    }
    for (std::size_t depth = 1; !pending_.empty();
         depth = std::min(2 * depth, problem_.max_depth)) {
      run_paths(depth);
      keep_coalesced(depth);
      if (!pending_.empty() && depth == problem_.max_depth) {
        throw std::runtime_error(
            "The paths of " + name(pending_[0]) +
            " did not coalesce within `max_depth` = " + std::to_string(depth) +
            " steps. Dropping or restarting that draw would bias the sample: raise `max_depth`, "
            "or check that the update can map different states to the same one.");
      }
    }
    feeds_.clear();
    worker_.tick(count);
  }

 private:
  struct Process {
    std::size_t set, chain;
  };

  double* lower_path(std::size_t i) { return paths_.data() + 2 * i * n_state_; }
  double* upper_path(std::size_t i) { return lower_path(i) + n_state_; }

  std::string name(const Process& process) const {
    return run_.name_chain(group_, process.chain) + ", iteration " +
           std::to_string(first_ + process.set + 1);
  }

  // From both extremes at time -depth to time 0. The feeds replay the times already visited.
  void run_paths(std::size_t depth) {
    paths_.resize(2 * pending_.size() * n_state_);
    uniforms_.resize(2 * pending_.size());
    for (std::size_t i = 0; i < pending_.size(); ++i) {
      std::copy(problem_.lower.begin(), problem_.lower.end(), lower_path(i));
      std::copy(problem_.upper.begin(), problem_.upper.end(), upper_path(i));
    }
    for (std::size_t back = depth; back-- > 0;) {
      for (std::size_t i = 0; i < pending_.size(); ++i) {
        Feed& feed = feeds_[pending_[i].set];
        feed.seek(back);
        uniforms_[2 * i] = uniforms_[2 * i + 1] = feed.chain(pending_[i].chain);
      }
      step(-static_cast<std::int64_t>(back));
      worker_.tick();
    }
  }

  void step(std::int64_t time) {
    Batch batch{paths_.data(), uniforms_.size()};
    placing_failures(
        [&] {
          model_.advance(batch, uniforms_.data(), time);
          require_finite(batch, n_state_);
          require_order(batch);
        },
        [&] {
          const bool all = batch.row == Batch::every_row;
          return name(all ? Process{pending_[0].set, Batch::every_row} : pending_[batch.row / 2]) +
                 ", time " + std::to_string(time);
        });
  }

  // A monotone update can still invert two close values by rounding.
  static bool exceeds(double a, double b) { return a > b && a - b > 1e-10 * std::abs(a + b); }

  void require_order(Batch& batch) {
    for (std::size_t i = 0; i < pending_.size(); ++i) {
      batch.row = 2 * i;
      const double *low = lower_path(i), *high = upper_path(i);
      for (std::size_t v = 0; v < n_state_; ++v) {
        if (exceeds(low[v], high[v])) {
          throw std::runtime_error(
              "the lower path rose above the upper one, so the model is not monotone.");
        }
        if (exceeds(problem_.lower[v], low[v]) || exceeds(high[v], problem_.upper[v])) {
          throw std::runtime_error(
              "a path left `bounds`, which must be the least and the greatest state.");
        }
      }
    }
  }

  void keep_coalesced(std::size_t depth) {
    std::size_t left = 0;
    for (std::size_t i = 0; i < pending_.size(); ++i) {
      const Process process = pending_[i];
      if (std::equal(lower_path(i), upper_path(i), upper_path(i))) {
        const std::size_t row = run_.row(group_, process.chain, first_ + process.set);
        record(problem_.draws, row, lower_path(i));
        problem_.depths[row] = static_cast<int>(depth);
      } else {
        pending_[left++] = process;
      }
    }
    pending_.resize(left);
  }

  Model& model_;
  const Run& run_;
  const CftpProblem& problem_;
  Worker& worker_;
  std::size_t n_state_, group_ = 0, first_ = 0;
  std::vector<Feed> feeds_;
  std::vector<Process> pending_;
  std::vector<double> paths_;
  std::vector<const double*> uniforms_;
};

}  // namespace antithetic
