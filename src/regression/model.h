// A regression as the sampler sees it. It never changes, so all threads share one.
//
// The sampler's coordinates are, in order: one for each scale and each correlation (variances.h),
// one for each coefficient, and one for each group effect (kernels/effects.h). They are built from
// a normal approximation so that the posterior is close to a standard normal in them. The
// approximation only shapes the coordinates: the density that is sampled is the posterior itself.
// R/regression-coordinates.R works it out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/kernels.h"
#include "variances.h"

namespace antithetic {

// Some rows, in the kernel's bands. A block is one thread's task, and the blocks' sums are added
// in order, so the number of threads cannot change a result.
struct RowBlock {
  std::size_t count = 0;
  std::vector<double> y, weight, offset, x, z;
  std::vector<std::int32_t> effect;
  // These levels of the first grouping factor have all their rows here.
  std::size_t first_level = 0, n_levels = 0;
};

struct GroupingFactor {
  std::size_t q, n_levels, first_effect, first_root;
  std::vector<double> information, shares;
};

struct RegressionModel {
  Family family = Family::gaussian;
  std::size_t p = 0, n_effects = 0, z_intercepts = 0, z_slopes = 0;
  std::vector<RowBlock> blocks;
  std::vector<double> normaliser_values, normaliser_counts;

  // The dispersion's scale comes first. It is reported to the power `dispersion_power`, which is 0
  // if the family has none.
  double dispersion_power = 0;
  std::vector<Scale> scales;
  std::vector<Term> terms;
  std::size_t n_correlations = 0, n_roots = 0;

  // With v = scale z, the design is multiplied by `basis` v, and users see estimate + to_user v.
  std::vector<double> basis, basis_transposed, estimate, to_user;
  std::vector<double> prior_share, fixed_shares;
  // The prior's gradient in v is prior_pull + prior_curvature v. Both are empty if it is flat.
  std::vector<double> prior_pull, prior_curvature;

  // The factor with the most effects comes first. If the blocks share out its levels, its effects
  // are the first `n_owned`.
  std::vector<GroupingFactor> factors;
  std::size_t n_owned = 0;
  std::vector<double> pull_constant, pull_value, pull_fixed;
  std::vector<std::int32_t> pull_start, pull_index;
  std::vector<std::int32_t> reported_effects;

  std::size_t n_theta() const { return scales.size() + n_correlations; }
  std::size_t dimension() const { return n_theta() + p + n_effects; }

  Rows rows(const RowBlock& block) const {
    const auto or_null = [](const std::vector<double>& x) {
      return x.empty() ? nullptr : x.data();
    };
    return {{family, block.count, block.y.data(), or_null(block.weight)},
            or_null(block.offset),
            p,
            block.x.data(),
            z_intercepts,
            z_slopes,
            block.effect.data(),
            block.z.data(),
            n_effects};
  }

  // The normaliser's terms are shared out over the blocks too.
  Responses normaliser(std::size_t block) const {
    const std::size_t size = normaliser_values.size(), first = block * size / blocks.size();
    return {family, (block + 1) * size / blocks.size() - first, normaliser_values.data() + first,
            normaliser_counts.data() + first};
  }

  Levels levels(const GroupingFactor& factor, std::size_t first, std::size_t count) const {
    const std::size_t q = factor.q;
    return {q, count, factor.first_effect + first * q, factor.information.data() + first * q * q,
            factor.shares.data() + first * (1 + scales.size())};
  }

  Pulls pulls() const {
    return {pull_constant.data(),
            pull_value.data(),
            pull_fixed.data(),
            pull_start.data(),
            pull_index.data(),
            p,
            n_effects};
  }
};

}  // namespace antithetic
