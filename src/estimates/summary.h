// All the statistics of some variables: plain ones first, then control variates if there are any.
#pragma once

#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "control_variates.h"
#include "convergence.h"
#include "estimator.h"
#include "ranks.h"

namespace antithetic::estimates {

struct Wanted {
  std::vector<double> probs;
  bool ranks;         // the quantiles and R-hat
  bool other_errors;  // those of the sd and the quantiles
};

// `controls` may be null. `tick` is called often, and may throw.
inline std::vector<Statistics> summarise(const std::vector<const double*>& variables,
                                         Estimator& estimator, const Wanted& wanted,
                                         ControlVariates* controls, const Kernels& kernels,
                                         const std::function<void()>& tick) {
  std::vector<Statistics> result(variables.size(), Statistics(wanted.probs.size()));
  std::optional<Ranks> ranks;
  if (wanted.ranks) ranks.emplace(estimator.draws());
  std::optional<Convergence> convergence;
  if (wanted.ranks && estimator.has_long_chains()) {
    convergence.emplace(estimator.draws(), estimator.iterations(), kernels);
  }

  const auto add_ranks = [&](const double* x, Statistics& out) -> const Ranks* {
    if (!ranks) return nullptr;
    ranks->sort(x, out.mean);
    for (std::size_t q = 0; q < wanted.probs.size(); ++q) {
      out.quantiles[q] = ranks->quantile(wanted.probs[q]);
    }
    if (!std::isnan(out.mcse) && convergence) out.rhat = convergence->rhat(*ranks);
    return &*ranks;
  };
  const auto add_errors = [&](const double* x, Statistics& out) {
    if (ranks && wanted.other_errors && !std::isnan(out.mcse)) {
      estimate_other_errors(estimator, x, *ranks, wanted.probs, out);
    }
  };

  std::vector<Standardised> to_correct;
  std::vector<Statistics*> corrected;
  for (std::size_t v = 0; v < variables.size(); ++v) {
    tick();
    const double* x = variables[v];
    Statistics& out = result[v];
    const double mean = estimator.load(x, [](double value) { return value; });
    if (!std::isfinite(mean)) continue;
    out.mean = mean;
    if (estimator.draws() > 1) out.plain_sd = out.sd = estimator.sd();
    if (estimator.moves() && estimator.has_errors()) estimate_mean(estimator, out);
    if (controls != nullptr && estimator.moves()) {
      to_correct.push_back({x, mean, 1 / out.sd});
      corrected.push_back(&out);
    } else {
      add_ranks(x, out);
      add_errors(x, out);
    }
  }
  if (controls == nullptr) return result;
  controls->correct(
      to_correct, wanted.ranks ? wanted.probs : std::vector<double>(), corrected,
      [&](std::size_t v) { return add_ranks(to_correct[v].x, *corrected[v]); },
      [&](std::size_t v) { add_errors(to_correct[v].x, *corrected[v]); });
  return result;
}

}  // namespace antithetic::estimates
