// Warm-up. This file has its schedule, and each adaptation_*.h has one strategy: for the step, the
// path, the metric, funnels or tails. All that they learn is frozen before sampling.
#pragma once

#include <antithetic/run.h>
#include <antithetic/team.h>

#include <cstddef>
#include <memory>
#include <vector>

#include "group.h"

namespace antithetic {

struct Control {
  // What the user asked for. A step or a path that is NaN is left to warm-up.
  double acceptance, step_size, path_length;
  // Whether the starting metric is only a guess, so that warm-up should renew it early and often.
  bool rough_start;
  // See FunnelStrategy. If it is empty, funnels and tails are left as they are.
  std::vector<double> parent_sizes;
};

using Groups = std::vector<std::unique_ptr<Group>>;

// With `normal`, the posterior is taken to be near the starting metric's normal.
Tuning first_tuning(const Control& control, std::size_t dimension, bool normal);

// From points x, end to end, to the metric's coordinates y.
std::vector<double> whitened(std::vector<double> points, const Metric& metric,
                             const Kernels& kernels);

// Runs task(i, worker) for each group. A single group may use the team itself.
void on_each(const Groups& groups, Team& team, const Team::Task& task);

// Must be called from R's thread, which renews the groups' coordinates while they pause.
void warm_up(const Groups& groups, const Control& control, const Run& run, Team& team,
             const Kernels& kernels);

}  // namespace antithetic
