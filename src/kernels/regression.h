// What the regression kernels are given. All of them work on one pack of eight chains, so each
// coefficient, gradient and sum is eight doubles side by side (see hmc/points.h).
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>

namespace antithetic {

// A position in the registry of families.h.
using Family = std::size_t;

// Rows are stored in bands of this many. A band holds its columns one after another.
inline constexpr std::size_t band_rows = 8;

struct Responses {
  Family family;
  std::size_t count;
  const double* y;       // in the form that the family's file states
  const double* weight;  // null if all are 1
  // If the power is not 0, the last predictor gives each row its own phi = exp(power * eta). The
  // row then has its own term of the normaliser too.
  double dispersion_power = 0;
  const double *normaliser_value = nullptr, *normaliser_count = nullptr;

  Responses part(std::size_t first, std::size_t used) const {
    const auto from = [first](const double* x) { return x != nullptr ? x + first : nullptr; };
    return {family,
            used,
            y + first,
            from(weight),
            dispersion_power,
            from(normaliser_value),
            from(normaliser_count)};
  }
};

// A likelihood's dispersion phi, and where its sums are added.
struct Likelihood {
  std::size_t chains;  // the other lanes may be skipped
  const double* dispersion;
  double* value;  // null if it is not wanted
  double* by_log_dispersion;
};

// Which coefficients a linear predictor, offset + X beta + Z u, reads. X has the `p` columns from
// `first_column` on. Each column of Z picks one effect for each row.
struct PredictorShape {
  std::size_t first_column, p;
  std::size_t z_intercepts, z_slopes;  // the intercepts come first, and have no `z`
};

struct Predictor {
  PredictorShape shape;
  const double* offset;  // null if there is none
  const double *x, *z;
  const std::int32_t* effect;
};

// The mean's, the family's second, and the dispersion's: those that there are, in that order.
inline constexpr std::size_t max_predictors = 3;

struct Rows {
  Responses responses;
  std::size_t n_predictors;
  std::array<Predictor, max_predictors> predictors;
  std::size_t first_beta;  // where beta starts among the coefficients, after effects and values
};

// The levels of one grouping factor, which has q effects a level. See regression/model.h.
struct Levels {
  std::size_t q, count, first_effect;
  const double* information;  // q x q for each level
  const double* shares;       // 1 + n_ratios for each level
};

// The data's pull on each effect, given the effects after it and beta:
// constant - sum(value * coefficient[index]) - sum(fixed * beta).
struct Pulls {
  const double *constant, *value, *fixed;
  const std::int32_t *start, *index;
  std::size_t p, first_beta;
};

// The state of one evaluation. The fields from `by_coefficient` on hold derivatives of the log
// density, and only the backward pass writes them.
struct Pass {
  std::size_t chains, n_ratios;
  const double* ratios;  // each variance over its value in the approximation
  const double* z;       // the sampler's coordinates of the effects
  double *coefficients, *pulls;
  double* scratch;  // Pass::scratch_size() values, aligned
  double* value;    // null if it is not wanted
  double *by_coefficient, *by_z, *by_ratio;

  static constexpr std::size_t scratch_size(std::size_t q) { return q * (q + 1) * 6 * 8; }
};

// beta = scale z, in a basis in which the approximate posterior is uncorrelated.
struct FixedScales {
  std::size_t p, n_ratios;
  const double *prior_share, *shares, *ratios;
  double* scale;
  double* log_scale_slope;  // d log(scale) / d noise
  double* value;            // null, or where the log Jacobian is added
};

// A matrix stored in bands, with `rows` a multiple of `band_rows`. The effects that its columns
// multiply lie `stride` apart.
struct BasisProduct {
  const double* matrix;
  std::size_t rows, columns, stride, chains;
};

struct RegressionKernels {
  // Adds the gradient of the log-likelihood.
  void (*rows)(const Rows&, const Likelihood&, const double* coefficients, double* gradient);
  // Replaces eight linear predictors for each row by the log-likelihood's slopes. Any other
  // predictor's follow those of all the rows.
  void (*slopes)(const Responses&, const Likelihood&, double* eta);
  // Adds the part of the log-likelihood that depends on the dispersion alone. Here `y` holds the
  // distinct values that the family's normaliser takes, and `weight` how often each occurs.
  void (*normaliser)(const Responses&, const Likelihood&);
  // `root` is the lower Cholesky factor of the effects' covariance, row by row.
  void (*effects_forward)(const Levels&, const Pulls&, const Pass&, const double* root);
  void (*effects_backward)(const Levels&, const Pulls&, const Pass&, const double* root,
                           double* by_root);
  void (*fixed_scales)(const FixedScales&);
  void (*expand)(const BasisProduct&, const double* effects, double* values);
  // Adds the transposed product.
  void (*contract)(const BasisProduct&, const double* by_value, double* by_effect);
  void (*add)(const double* from, std::size_t size, double* to);
  int (*family_index)(const char* name);  // -1 if there is none

  Family family(const std::string& name) const {
    const int index = family_index(name.c_str());
    if (index < 0) throw std::invalid_argument("There is no kernel for the family " + name + ".");
    return static_cast<Family>(index);
  }
};

}  // namespace antithetic
