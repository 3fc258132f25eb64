// A regression's log prior, as a density of the coefficients, sds and partial correlations.
#pragma once

#include <cmath>
#include <cstddef>

#include "sums.h"

namespace antithetic {

class Prior {
 public:
  Prior(const RegressionModel& model, const Kernels& kernels)
      : model_(model), kernels_(kernels), first_(slot(model.p)), second_(slot(model.p)) {}

  // Adds to each chain's `value`, and to the derivatives `by` the parameters.
  void add(const Parameters& at, std::size_t chains, double* value, Parameters& by) {
    if (!model_.prior.pull.empty()) add_normal(at.v.data(), value, by.v.data());
    if (!model_.prior.laws.empty()) add_laws(at.v.data(), chains, value, by.v.data());
    for (std::size_t j = 0; j < chains; ++j) {
      for (const ScalePrior& prior : model_.prior.scales) value[j] += of_scale(prior, at, j, by);
      for (const DecovPrior& prior : model_.prior.decov) value[j] += of_decov(prior, at, j, by);
      value[j] += of_correlations(at, j, by);
    }
  }

 private:
  void add_normal(const double* v, double* value, double* by_v) {
    const PriorModel& prior = model_.prior;
    double* slope = first_.data();
    kernels_.multiply({prior.curvature.data(), prior.pull.data(), model_.p, v, slope});
    for (std::size_t i = 0; i < slot(model_.p); ++i) {
      by_v[i] += slope[i];
      value[i % pack_size] += v[i] * (slope[i] + prior.pull[i / pack_size]) / 2;
    }
  }

  void add_laws(const double* v, std::size_t chains, double* value, double* by_v) {
    const PriorModel& prior = model_.prior;
    double* x = first_.data();  // the combinations, and then the slopes by them
    kernels_.multiply({prior.combinations.data(), prior.origins.data(), model_.p, v, x});
    for (std::size_t i = 0; i < prior.laws.size(); ++i) {
      for (std::size_t j = 0; j < chains; ++j) {
        const priors::LogDensity density = prior.laws[i].at(x[slot(i, j)]);
        value[j] += density.value;
        x[slot(i, j)] = density.slope;
      }
    }
    kernels_.multiply({prior.combinations_transposed.data(), nullptr, model_.p, x, second_.data()});
    for (std::size_t i = 0; i < slot(model_.p); ++i) by_v[i] += second_.data()[i];
  }

  // The law is that of x = sd^power, so the density of the sd gains the factor x / sd.
  static double of_scale(const ScalePrior& prior, const Parameters& at, std::size_t chain,
                         Parameters& by) {
    const std::size_t i = slot(prior.scale, chain);
    const double sd = at.sd.data()[i], x = raised(sd, prior.power);
    const priors::LogDensity density = prior.law.at(x);
    if (prior.power == 1) {
      by.sd.data()[i] += density.slope;
      return density.value;
    }
    by.sd.data()[i] += (prior.power * (x * density.slope + 1) - 1) / sd;
    return density.value + std::log(x / sd);
  }

  // With V the sum of the q variances, T = sqrt(V / q) is Gamma(shape, unit), and the shares
  // sd^2 / V are Dirichlet(c). The density of the sds is then proportional to
  //   (T / unit)^shape exp(-T / unit) V^(-q c) prod(sd^(2 c - 1)).
  double of_decov(const DecovPrior& prior, const Parameters& at, std::size_t chain,
                  Parameters& by) const {
    const Term& term = model_.terms[prior.term];
    const double* sd = at.sd.data() + slot(term.first_scale, chain);
    double* by_sd = by.sd.data() + slot(term.first_scale, chain);
    const double q = static_cast<double>(term.q), c = prior.concentration;
    double variance = 0;
    for (std::size_t a = 0; a < term.q; ++a) variance += sd[slot(a)] * sd[slot(a)];

    const double spread = at.sd.data()[chain], power = model_.scales[0].power;
    const bool has_dispersion = model_.n_dispersions > 0;
    const double unit = prior.scale * (has_dispersion ? raised(spread, power) : 1);
    const double size = std::sqrt(variance / q) / unit, by_log_size = prior.shape - size;
    if (has_dispersion) by.sd.data()[chain] -= by_log_size * power / spread;
    double value = prior.shape * std::log(size) - size - q * c * std::log(variance);
    for (std::size_t a = 0; a < term.q; ++a) {
      value += (2 * c - 1) * std::log(sd[slot(a)]);
      by_sd[slot(a)] +=
          (by_log_size - 2 * q * c) * sd[slot(a)] / variance + (2 * c - 1) / sd[slot(a)];
    }
    return value;
  }

  // Under LKJ(eta), the partial correlations r are independent. One in column b has the density
  // (1 - r^2)^(eta + (q - b) / 2 - 2) (Lewandowski, Kurowicka and Joe 2009).
  double of_correlations(const Parameters& at, std::size_t chain, Parameters& by) const {
    double value = 0;
    for (std::size_t t = 0; t < model_.terms.size(); ++t) {
      const Term& term = model_.terms[t];
      for (std::size_t a = 1; a < term.q; ++a) {
        for (std::size_t b = 0; b < a; ++b) {
          const std::size_t i = slot(term.correlation(a, b), chain);
          const double power = model_.prior.eta[t] + static_cast<double>(term.q - b) / 2 - 2;
          value += power * at.log_complement.data()[i];
          by.log_complement.data()[i] += power;
        }
      }
    }
    return value;
  }

  const RegressionModel& model_;
  const Kernels& kernels_;
  Aligned first_, second_;
};

}  // namespace antithetic
