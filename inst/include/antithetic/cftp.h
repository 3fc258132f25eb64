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
  Columns draws;
  int* depths = nullptr;
};

// One of the k processes of a set. Sets count from the first of those being drawn together.
struct Process {
  std::size_t set, chain;
};

// Moves paths with the randomness of a past time, which is the same at every visit.
class Paths {
 public:
  virtual ~Paths() = default;
  // The sets' addresses differ in their block, which counts up from that of `first_set`.
  virtual void start(const Address& first_set, std::size_t sets) = 0;
  // The step at time -back. Paths 2 i and 2 i + 1 belong to processes[i].
  virtual void advance(Batch& paths, const std::vector<Process>& processes, std::size_t back) = 0;
};

class ModelPaths final : public Paths {
 public:
  ModelPaths(Model& model, const Coupling& coupling, Fill fill)
      : model_(model), coupling_(coupling), fill_(fill) {}

  void start(const Address& first_set, std::size_t sets) override {
    feeds_.clear();
    for (std::size_t set = 0; set < sets; ++set) {
      feeds_.emplace_back(fill_, coupling_, first_set.at(first_set.block + set, 0), model_.n_unif(),
                          stream_lanes);
    }
  }

  void advance(Batch& paths, const std::vector<Process>& processes, std::size_t back) override {
    uniforms_.resize(paths.size);
    for (std::size_t i = 0; i < processes.size(); ++i) {
      Feed& feed = feeds_[processes[i].set];
      feed.seek(back);
      uniforms_[2 * i] = uniforms_[2 * i + 1] = feed.chain(processes[i].chain);
    }
    model_.advance(paths, uniforms_.data(), -static_cast<std::int64_t>(back));
  }

 private:
  Model& model_;
  Coupling coupling_;
  Fill fill_;
  std::vector<Feed> feeds_;
  std::vector<const double*> uniforms_;
};

class Cftp {
 public:
  Cftp(Paths& mover, const Run& run, const CftpProblem& problem, Worker& worker)
      : mover_(mover),
        run_(run),
        problem_(problem),
        worker_(worker),
        n_state_(problem.lower.size()) {}

  // Draws the sets first, ..., first + count - 1 of a group, advancing all their paths together.
  void draw(std::size_t group, std::size_t first, std::size_t count) {
    group_ = group;
    first_ = first;
    mover_.start(run_.address(group).at(first, 0), count);
    for (std::size_t set = 0; set < count; ++set) {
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
    worker_.tick(count);
  }

 private:
  double* lower_path(std::size_t i) { return paths_.data() + 2 * i * n_state_; }
  double* upper_path(std::size_t i) { return lower_path(i) + n_state_; }

  std::string name(const Process& process) const {
    return run_.name_chain(group_, process.chain) + ", iteration " +
           std::to_string(first_ + process.set + 1);
  }

  // Runs the pending processes from both bounds at time -depth up to time 0.
  void run_paths(std::size_t depth) {
    paths_.resize(2 * pending_.size() * n_state_);
    for (std::size_t i = 0; i < pending_.size(); ++i) {
      std::copy(problem_.lower.begin(), problem_.lower.end(), lower_path(i));
      std::copy(problem_.upper.begin(), problem_.upper.end(), upper_path(i));
    }
    for (std::size_t back = depth; back-- > 0;) {
      step(back);
      worker_.tick();
    }
  }

  void step(std::size_t back) {
    Batch batch{paths_.data(), 2 * pending_.size()};
    placing_failures(
        [&] {
          mover_.advance(batch, pending_, back);
          require_finite(batch, n_state_);
          require_order(batch);
        },
        [&] {
          const bool all = batch.row == Batch::every_row;
          return name(all ? Process{pending_[0].set, Batch::every_row} : pending_[batch.row / 2]) +
                 ", time " + std::to_string(-static_cast<std::int64_t>(back));
        });
  }

  // Rounding can make a monotone update swap two close values, so small gaps do not count.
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

  Paths& mover_;
  const Run& run_;
  const CftpProblem& problem_;
  Worker& worker_;
  std::size_t n_state_, group_ = 0, first_ = 0;
  std::vector<Process> pending_;
  std::vector<double> paths_;
};

}  // namespace antithetic
