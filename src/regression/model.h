// A regression as the sampler sees it. It never changes, so all threads share one.
//
// The sampler has a coordinate for each scale and each correlation (variances.h), each coefficient,
// and each group effect (kernels/effects.h). They are built from a normal approximation, so that
// the posterior is close to a standard normal in them. The approximation only shapes the
// coordinates: the density that is sampled is the posterior itself. R/regression-coordinates.R
// works it out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "basis.h"
#include "gaps.h"
#include "kernels/kernels.h"
#include "priors/law.h"
#include "variances.h"

namespace antithetic {

struct PredictorBlock {
  std::vector<double> offset, x, z;
  std::vector<std::int32_t> effect;
};

// One part of the likelihood, with one kernel. A response has one part, or several if its family
// is a product of others.
struct LikelihoodPart {
  Family family = 0;
  std::size_t dispersion = 0;   // the number of its scale, counted from 1. It is 0 if there is none
  double dispersion_power = 0;  // as in Responses
  std::vector<PredictorShape> predictors;
  std::vector<double> normaliser_values, normaliser_counts;
};

// Some rows of one part, in the kernel's bands.
struct RowRun {
  std::size_t count = 0;
  std::vector<double> y, weight, normaliser_value, normaliser_count;
  std::vector<PredictorBlock> predictors;
};

// A block is one thread's task, and the blocks' sums are added in order, so the number of threads
// cannot change a result.
struct RowBlock {
  std::vector<RowRun> runs;  // one for each part
  // These levels of the first grouping factor have all their rows here.
  std::size_t first_level = 0, n_levels = 0;
};

struct GroupingFactor {
  std::size_t q, n_levels, first_effect, first_root;
  std::vector<double> information, shares;
};

// From the table of parameters in R/spec-parameters.R: where a block starts among the sampler's
// coordinates and among users' variables.
struct Span {
  std::size_t position = 0, column = 0, size = 0;
};

struct ParameterTable {
  Span scales, correlations, coefficients, effects;
};

struct ScalePrior {
  std::size_t scale;
  double power;  // the law is that of sd^power
  priors::Law law;
};

// rstanarm's joint prior on the sds of a term. The scale is multiplied by any dispersion.
struct DecovPrior {
  std::size_t term;
  double concentration, shape, scale;
};

struct PriorModel {
  // The normal priors' gradient in v is pull + curvature v. Both are empty if there are none.
  std::vector<double> pull, curvature;
  // Each other law is that of one element of origins + combinations v. The matrix is square, and
  // its spare rows are 0.
  std::vector<priors::Law> laws;
  std::vector<double> origins, combinations, combinations_transposed;
  std::vector<ScalePrior> scales;
  std::vector<DecovPrior> decov;
  std::vector<double> eta;  // of each term's LKJ prior
};

struct RegressionModel {
  ParameterTable table;
  PriorModel prior;
  std::size_t p = 0, n_effects = 0;
  std::size_t first_beta = 0;  // the coefficients are the effects, any values of bases, and beta
  std::vector<LikelihoodPart> parts;
  std::vector<RowBlock> blocks;
  std::vector<Basis> bases;

  std::size_t n_dispersions = 0;  // their scales come first
  std::vector<Scale> scales;
  std::vector<Term> terms;
  std::size_t n_roots = 0;

  // With v = scale z, the design is multiplied by `basis` v, and users see estimate + to_user v.
  std::vector<double> basis, basis_transposed, estimate, to_user;
  std::vector<double> prior_share, fixed_shares;
  std::vector<priors::Link> links;  // users see each coefficient through the inverse of its own
  Gaps gaps;

  // The factor with the most effects comes first. If the blocks share out its levels, its effects
  // are the first `n_owned`.
  std::vector<GroupingFactor> factors;
  std::size_t n_owned = 0;
  std::vector<double> pull_constant, pull_value, pull_fixed;
  std::vector<std::int32_t> pull_start, pull_index;
  std::vector<std::int32_t> reported_effects;
  bool reports_likelihood = false;  // as the next variable, up to a constant
  bool reports_position = false;    // the sampler's coordinates, as the last variables

  std::size_t dimension() const { return table.effects.position + table.effects.size; }
  std::size_t first_shared_factor() const { return n_owned > 0 ? 1 : 0; }

  Rows rows(const LikelihoodPart& part, const RowRun& run) const {
    const auto or_null = [](const std::vector<double>& x) {
      return x.empty() ? nullptr : x.data();
    };
    const Responses responses{part.family,
                              run.count,
                              run.y.data(),
                              or_null(run.weight),
                              part.dispersion_power,
                              or_null(run.normaliser_value),
                              or_null(run.normaliser_count)};
    Rows all{responses, part.predictors.size(), {}, first_beta};
    for (std::size_t k = 0; k < part.predictors.size(); ++k) {
      const PredictorBlock& own = run.predictors[k];
      all.predictors[k] = {part.predictors[k], or_null(own.offset), own.x.data(), own.z.data(),
                           own.effect.data()};
    }
    return all;
  }

  // The normaliser's terms are shared out over the blocks too.
  Responses normaliser(const LikelihoodPart& part, std::size_t block) const {
    const std::size_t size = part.normaliser_values.size(), first = block * size / blocks.size();
    return {part.family, (block + 1) * size / blocks.size() - first,
            part.normaliser_values.data() + first, part.normaliser_counts.data() + first};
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
            first_beta};
  }
};

}  // namespace antithetic
