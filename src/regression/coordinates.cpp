#include "coordinates.h"

#include <algorithm>
#include <cmath>

namespace antithetic {

Coordinates::Coordinates(const RegressionModel& model, const Kernels& kernels)
    : model_(model),
      kernels_(kernels),
      parameters_(model),
      scales_(slot(model.scales.size())),
      dispersions_(slot(1 + model.n_dispersions)),
      ratios_(slot(model.scales.size())),
      partial_correlations_(slot(model.table.correlations.size)),
      roots_(slot(model.n_roots)),
      fixed_scale_(slot(model.p)),
      log_scale_slope_(slot(model.p)),
      coefficients_(slot(model.first_beta + model.p)),
      pulls_(slot(model.n_effects)),
      linear_(slot(model.p)),
      by_linear_(slot(model.p)),
      growth_(slot(model.gaps.count)) {
  std::fill_n(dispersions_.data(), slot(1 + model.n_dispersions), 1.0);
  std::fill_n(ratios_.data(), slot(model.scales.size()), 1.0);
  std::fill_n(fixed_scale_.data(), slot(model.p), 1.0);
}

void Coordinates::load_variances(std::size_t chain, double& value) {
  const double* theta = x_ + slot(model_.table.scales.position);
  for (std::size_t s = 0; s < model_.scales.size(); ++s) {
    const std::size_t i = slot(s, chain);
    const Scale::Value scale = scales_[i] = model_.scales[s].at(theta[i]);
    parameters_.sd.data()[i] = scale.sd;
    ratios_.data()[i] = scale.sd * scale.sd / model_.scales[s].reference;
    if (with_value_) value += std::log(scale.sd * scale.log_sd_slope);
    if (s < model_.n_dispersions) dispersions_.data()[slot(1 + s, chain)] = scale.sd * scale.sd;
  }

  const double* angles = x_ + slot(model_.table.correlations.position);
  for (const Term& term : model_.terms) {
    for (std::size_t a = 0; a < term.q; ++a) {
      double left = scales_[slot(term.first_scale + a, chain)].sd;  // the length of the row's rest
      for (std::size_t b = 0; b < a; ++b) {
        const std::size_t i = slot(term.correlation(a, b), chain);
        const double r = partial_correlations_.data()[i] = std::tanh(angles[i]);
        const double cosh = std::cosh(angles[i]);
        roots_.data()[slot(term.root_index(a, b), chain)] = r * left;
        left /= cosh;
        if (with_value_) value += parameters_.log_complement.data()[i] = -2 * std::log(cosh);
      }
      roots_.data()[slot(term.root_index(a, a), chain)] = left;
    }
  }
}

void Coordinates::load(const Points& x, std::size_t pack, double* gradient, bool with_value,
                       Sums& total) {
  x_ = x.pack(pack);
  gradient_ = gradient;
  chains_ = x.chains_in(pack);
  with_value_ = with_value;
  total.clear_shared();
  if (!model_.scales.empty()) {
    for (std::size_t chain = 0; chain < chains_; ++chain) {
      load_variances(chain, total.value()[chain]);
    }
    kernels_.regression.fixed_scales({model_.p, model_.scales.size(), model_.prior_share.data(),
                                      model_.fixed_shares.data(), ratios_.data(),
                                      fixed_scale_.data(), log_scale_slope_.data(),
                                      with_value ? total.value() : nullptr});
  }
  const double* z = x_ + slot(model_.table.coefficients.position);
  double* v = parameters_.v.data();
  for (std::size_t i = 0; i < slot(model_.p); ++i) v[i] = fixed_scale_.data()[i] * z[i];
  std::copy_n(v, slot(model_.p), linear_.data());
  model_.gaps.forward(linear_.data(), v, growth_.data(), with_value ? total.value() : nullptr);
  kernels_.multiply(
      {model_.basis.data(), nullptr, model_.p, v, coefficients_.data() + slot(model_.first_beta)});
}

Pass Coordinates::pass(Sums& sums) {
  const std::size_t first = slot(model_.table.effects.position);
  return {chains_,
          model_.scales.size(),
          ratios_.data(),
          x_ + first,
          coefficients_.data(),
          pulls_.data(),
          sums.scratch(),
          with_value_ ? sums.value() : nullptr,
          sums.by_coefficient(),
          gradient_ != nullptr ? gradient_ + first : nullptr,
          sums.by_ratio()};
}

void Coordinates::effects_forward(std::size_t factor, std::size_t first, std::size_t count,
                                  Sums& sums) {
  const GroupingFactor& of = model_.factors[factor];
  kernels_.regression.effects_forward(model_.levels(of, first, count), model_.pulls(), pass(sums),
                                      roots_.data() + slot(of.first_root));
}

void Coordinates::effects_backward(std::size_t factor, std::size_t first, std::size_t count,
                                   Sums& sums) {
  const GroupingFactor& of = model_.factors[factor];
  kernels_.regression.effects_backward(model_.levels(of, first, count), model_.pulls(), pass(sums),
                                       roots_.data() + slot(of.first_root),
                                       sums.by_root() + slot(of.first_root));
}

BasisProduct Coordinates::product(const Basis& basis) const {
  return {basis.matrix.data(), basis.rows, basis.columns, basis.q, chains_};
}

void Coordinates::shared_effects_forward(Sums& total) {
  for (std::size_t f = model_.factors.size(); f-- > model_.first_shared_factor();) {
    effects_forward(f, 0, model_.factors[f].n_levels, total);
  }
  double* all = coefficients_.data();
  for (const Basis& basis : model_.bases) {
    for (std::size_t a = 0; a < basis.q; ++a) {
      kernels_.regression.expand(product(basis), all + slot(basis.effect(0, a)),
                                 all + slot(basis.value(0, a)));
    }
  }
}

void Coordinates::shared_effects_backward(Sums& total) {
  double* by = total.by_coefficient();
  for (const Basis& basis : model_.bases) {
    for (std::size_t a = 0; a < basis.q; ++a) {
      kernels_.regression.contract(product(basis), by + slot(basis.value(0, a)),
                                   by + slot(basis.effect(0, a)));
    }
  }
  for (std::size_t f = model_.first_shared_factor(); f < model_.factors.size(); ++f) {
    effects_backward(f, 0, model_.factors[f].n_levels, total);
  }
}

void Coordinates::gather(Sums& total, Parameters& by) const {
  kernels_.multiply({model_.basis_transposed.data(), nullptr, model_.p,
                     total.by_coefficient() + slot(model_.first_beta), by.v.data()});
  std::fill_n(by.sd.data(), slot(model_.scales.size()), 0.0);
  // The Jacobian of tanh is 1 - r^2.
  std::fill_n(by.log_complement.data(), slot(model_.table.correlations.size), 1.0);
}

void Coordinates::backward(const Parameters& by, Sums& total) {
  double* by_z = gradient_ + slot(model_.table.coefficients.position);
  double* by_v = by_linear_.data();
  std::copy_n(by.v.data(), slot(model_.p), by_v);
  model_.gaps.backward(by.v.data(), growth_.data(), by_v);
  for (std::size_t i = 0; i < slot(model_.p); ++i) by_z[i] = fixed_scale_.data()[i] * by_v[i];
  fixed_backward(by_v, total.by_ratio());
  for (std::size_t chain = 0; chain < chains_; ++chain) variances_backward(chain, by, total);
}

// Adds what the coefficients' scales and their Jacobian pass on to the variance ratios.
void Coordinates::fixed_backward(const double* by_v, double* by_ratio) const {
  const std::size_t n_ratios = model_.scales.size();
  const double *v = linear_.data(), *slope = log_scale_slope_.data();
  for (std::size_t c = 0; c < model_.p; ++c) {
    for (std::size_t s = 0; s < n_ratios; ++s) {
      const double share = model_.fixed_shares[c * (1 + n_ratios) + 1 + s];
      for (std::size_t j = 0; j < pack_size; ++j) {
        by_ratio[slot(s, j)] += share * slope[slot(c, j)] * (v[slot(c, j)] * by_v[slot(c, j)] + 1);
      }
    }
  }
}

// The reverse of load_variances().
void Coordinates::variances_backward(std::size_t chain, const Parameters& by, Sums& total) {
  double* by_theta = gradient_ + slot(model_.table.scales.position);
  double* by_angle = gradient_ + slot(model_.table.correlations.position);
  for (std::size_t s = 0; s < model_.scales.size(); ++s) {
    const std::size_t i = slot(s, chain);
    double by_log_variance = ratios_.data()[i] * total.by_ratio()[i];
    if (s < model_.n_dispersions) by_log_variance += total.by_log_dispersion(1 + s)[chain];
    const double by_log_sd = 2 * by_log_variance + scales_[i].sd * by.sd.data()[i];
    by_theta[i] = scales_[i].log_jacobian_slope + scales_[i].log_sd_slope * by_log_sd;
  }
  for (const Term& term : model_.terms) {
    for (std::size_t a = 0; a < term.q; ++a) {
      const auto entry = [&](std::size_t b) {
        return roots_.data()[slot(term.root_index(a, b), chain)];
      };
      const auto by_entry = [&](std::size_t b) {
        return total.by_root()[slot(term.root_index(a, b), chain)];
      };
      // These are about the entries after b: their squared length, and the derivative by its log.
      double squares = entry(a) * entry(a), by_log_rest = entry(a) * by_entry(a);
      for (std::size_t b = a; b-- > 0;) {
        const std::size_t i = slot(term.correlation(a, b), chain);
        const double r = partial_correlations_.data()[i];
        squares += entry(b) * entry(b);
        by_angle[i] = by_entry(b) * std::sqrt(squares) * (1 - r * r) -
                      r * (by_log_rest + 2 * by.log_complement.data()[i]);
        by_log_rest += entry(b) * by_entry(b);
      }
      const std::size_t s = slot(term.first_scale + a, chain);
      by_theta[s] += by_log_rest * scales_[s].log_sd_slope;
    }
  }
}

void Coordinates::report(double* variables) const {
  double* beta = variables + slot(model_.table.coefficients.column);
  kernels_.multiply(
      {model_.to_user.data(), model_.estimate.data(), model_.p, parameters_.v.data(), beta});
  for (std::size_t i = 0; i < slot(model_.links.size()); ++i) {
    beta[i] = priors::inverse(model_.links[i / pack_size], beta[i]).value;
  }
  for (std::size_t chain = 0; chain < chains_; ++chain) report_variances(chain, variables);
}

void Coordinates::report_effects(double* variables) const {
  double* out = variables + slot(model_.table.effects.column);
  for (const std::int32_t effect : model_.reported_effects) {
    out = std::copy_n(coefficients_.data() + slot(effect), pack_size, out);
  }
}

void Coordinates::report_variances(std::size_t chain, double* variables) const {
  for (std::size_t s = 0; s < model_.scales.size(); ++s) {
    variables[slot(model_.table.scales.column + s, chain)] =
        raised(scales_[slot(s, chain)].sd, model_.scales[s].power);
  }
  for (const Term& term : model_.terms) {
    const auto unit_root = [&](std::size_t a, std::size_t b) {
      return roots_.data()[slot(term.root_index(a, b), chain)] /
             scales_[slot(term.first_scale + a, chain)].sd;
    };
    for (std::size_t a = 1; a < term.q; ++a) {
      for (std::size_t b = 0; b < a; ++b) {
        double sum = 0;
        for (std::size_t i = 0; i <= b; ++i) sum += unit_root(a, i) * unit_root(b, i);
        variables[slot(model_.table.correlations.column + term.correlation(a, b), chain)] = sum;
      }
    }
  }
}

// Control variates work best in coordinates in which the coefficients are linear. So these are
// theta and v, and the scores are without the part that went through v's scale.
void Coordinates::score(double* position, double* score, Sums& total) const {
  const std::size_t first = slot(model_.table.coefficients.position);
  double *by_theta = score + slot(model_.table.scales.position), *by_v = score + first;
  std::copy_n(linear_.data(), slot(model_.p), position + first);
  for (std::size_t i = 0; i < slot(model_.p); ++i) by_v[i] /= fixed_scale_.data()[i];
  fixed_backward(by_v, total.by_ratio());
  for (std::size_t i = 0; i < slot(model_.scales.size()); ++i) {
    by_theta[i] -= 2 * scales_[i].log_sd_slope * ratios_.data()[i] * total.by_ratio()[i];
  }
}

}  // namespace antithetic
