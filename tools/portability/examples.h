// Made-up inputs for the engine, which come out the same on every platform.
#pragma once

#include <antithetic/stream.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "priors/laws.h"
#include "regression/model.h"

namespace antithetic {

using Doubles = std::vector<double>;

class Numbers {
 public:
  double next(double low, double high) { return low + (high - low) * stream_.uniform(); }
  Doubles several(std::size_t size, double low, double high) {
    Doubles values(size);
    for (double& value : values) value = next(low, high);
    return values;
  }

 private:
  ScalarStream stream_{Address{}};
};

inline Doubles identity(std::size_t size) {
  Doubles matrix(size * size);
  for (std::size_t i = 0; i < size; ++i) matrix[i * size + i] = 1;
  return matrix;
}

inline bool has_any(const std::string& family, const std::vector<std::string>& words) {
  return std::any_of(words.begin(), words.end(), [&](const std::string& word) {
    return family.find(word) != std::string::npos;
  });
}

inline double example_response(const std::string& family, Numbers& numbers) {
  if (has_any(family, {"gaussian", "gamma", "student", "skew", "beta"})) return numbers.next(-1, 1);
  if (has_any(family, {"poisson", "negbinomial"})) return std::floor(numbers.next(0, 3));
  if (has_any(family, {"cumulative"})) return std::floor(numbers.next(-1, 2));
  return numbers.next(0, 1) < 0.5 ? -1 : 1;
}

// Gives the model a grouping factor with q effects a level: an intercept, then slopes.
inline void add_factor(RegressionModel& model, std::size_t q, std::size_t n_levels) {
  model.terms.push_back({q, model.scales.size(), model.table.correlations.size, model.n_roots, q});
  model.scales.insert(model.scales.end(), q, Scale{{0.5, 0.5}, 0.25, 1});
  model.factors.push_back({q, n_levels, model.n_effects, model.n_roots, {}, {}});
  for (std::size_t level = 0; level < n_levels; ++level) {
    for (const double entry : identity(q)) model.factors.back().information.push_back(2 * entry);
  }
  model.table.correlations.size += q * (q - 1) / 2;
  model.n_effects += q * n_levels;
  model.n_roots += q * q;
  model.first_beta = model.n_effects;
  model.parts[0].predictors[0].z_intercepts += 1;
  model.parts[0].predictors[0].z_slopes += q - 1;
}

// Gives the last factor a dense basis, with a value for each level.
inline void add_basis(RegressionModel& model, Numbers& numbers) {
  const GroupingFactor& factor = model.factors.back();
  const std::size_t rows = padded(factor.n_levels);
  model.bases.push_back({factor.q, rows, factor.n_levels, factor.first_effect, model.n_effects,
                         numbers.several(rows * factor.n_levels, -0.3, 0.3)});
  model.first_beta += factor.q * rows;
}

// Each effect is pulled by the coefficients, and by half the effects of the later factors.
inline void add_pulls(RegressionModel& model, Numbers& numbers) {
  const std::size_t n_shares = 1 + model.scales.size();
  const double share = 1 / static_cast<double>(n_shares);
  model.fixed_shares.assign(model.p * n_shares, share);
  model.pull_start = {0};
  for (GroupingFactor& factor : model.factors) {
    factor.shares.assign(factor.n_levels * n_shares, share);
    const std::size_t end = factor.first_effect + factor.q * factor.n_levels;
    for (std::size_t effect = factor.first_effect; effect < end; ++effect) {
      for (std::size_t later = end; later < model.n_effects; later += 2) {
        model.pull_index.push_back(static_cast<std::int32_t>(later));
      }
      model.pull_start.push_back(static_cast<std::int32_t>(model.pull_index.size()));
      model.reported_effects.push_back(static_cast<std::int32_t>(effect));
    }
  }
  model.pull_constant = numbers.several(model.n_effects, -1, 1);
  model.pull_fixed = numbers.several(model.n_effects * model.p, -0.1, 0.1);
  model.pull_value = numbers.several(model.pull_index.size(), -0.1, 0.1);
}

// The effects that a band of rows picks: the factors' intercepts, then their slopes.
inline void add_band_of_effects(const RegressionModel& model, PredictorBlock& block,
                                Numbers& numbers) {
  std::vector<std::int32_t> slopes;
  for (const GroupingFactor& factor : model.factors) {
    const Doubles levels = numbers.several(band_rows, 0, static_cast<double>(factor.n_levels));
    for (std::size_t a = 0; a < factor.q; ++a) {
      for (const double level : levels) {
        const auto j = static_cast<std::size_t>(level);
        const bool dense = !model.bases.empty() && &factor == &model.factors.back();
        const std::size_t effect =
            dense ? model.bases[0].value(j, a) : factor.first_effect + j * factor.q + a;
        (a == 0 ? block.effect : slopes).push_back(static_cast<std::int32_t>(effect));
      }
    }
  }
  block.effect.insert(block.effect.end(), slopes.begin(), slopes.end());
}

inline void add_table_and_prior(RegressionModel& model) {
  const std::size_t scales = model.scales.size(), theta = scales + model.table.correlations.size;
  model.table = {{0, model.p, scales},
                 {scales, model.p + scales, theta - scales},
                 {theta, 0, model.p},
                 {theta + model.p, theta + model.p, model.n_effects}};
  for (std::size_t s = 0; s < scales; ++s) {
    model.prior.scales.push_back({s, 1, priors::law_named("exponential", {1})});
  }
  model.prior.eta.assign(model.terms.size(), 1);
}

struct Shape {
  std::size_t blocks, rows, p;       // `rows` in each block
  std::vector<std::size_t> factors;  // the number of effects a level, for each grouping factor
  std::size_t levels;
  bool has_basis = false;
};

inline RegressionModel example_regression(const Kernels& kernels, const std::string& family,
                                          const Shape& shape) {
  Numbers numbers;
  RegressionModel model;
  LikelihoodPart& part = model.parts.emplace_back();
  part.family = kernels.regression.family(family);
  model.p = shape.p;
  part.predictors = {{0, shape.p, 0, 0}};
  const bool has_second = has_any(family, {"student", "skew", "cumulative", "zero", "hurdle"});
  if (has_second) part.predictors.push_back({0, 0, 0, 0});
  if (has_any(family, {"gaussian", "negbinomial", "gamma", "student", "skew", "beta"})) {
    part.dispersion = model.n_dispersions = 1;
    model.scales.push_back({{0, 1}, 1, 1});
    part.normaliser_values = {1, 2, 3};
    part.normaliser_counts = {40, 30, 20};
  }
  for (const std::size_t q : shape.factors) add_factor(model, q, shape.levels);
  if (shape.has_basis) add_basis(model, numbers);
  add_pulls(model, numbers);
  add_table_and_prior(model);
  model.basis = model.basis_transposed = model.to_user = identity(shape.p);
  model.estimate.assign(shape.p, 0);
  model.prior_share.assign(shape.p, 0.1);

  // With this spread, a logit's coefficients have a posterior sd near 1.
  const double spread = std::sqrt(12 / static_cast<double>(shape.blocks * shape.rows));
  const std::size_t filled = padded(shape.rows);
  model.blocks.resize(shape.blocks);
  for (RowBlock& whole : model.blocks) {
    RowRun& block = whole.runs.emplace_back();
    block.count = shape.rows;
    block.predictors.resize(part.predictors.size());
    PredictorBlock& mean = block.predictors[0];
    mean.x = numbers.several(filled * shape.p, -spread, spread);
    mean.z = numbers.several(filled * part.predictors[0].z_slopes, -1, 1);
    if (has_second) block.predictors[1].offset = numbers.several(filled, 0.5, 2);
    for (std::size_t i = 0; i < filled; ++i) block.y.push_back(example_response(family, numbers));
    for (std::size_t i = 0; i < filled; i += band_rows) add_band_of_effects(model, mean, numbers);
  }
  if (shape.blocks > 1) {
    model.blocks[1].runs[0].weight = numbers.several(filled, 0, 2);
    model.blocks[1].runs[0].predictors[0].offset = numbers.several(filled, -1, 1);
  }
  return model;
}

}  // namespace antithetic
