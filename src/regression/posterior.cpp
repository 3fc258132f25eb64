#include "posterior.h"

#include <algorithm>
#include <cmath>

namespace antithetic {

namespace {

constexpr std::size_t at(std::size_t i, std::size_t chain = 0) { return i * pack_size + chain; }

std::size_t widest_factor(const RegressionModel& model) {
  std::size_t q = 0;
  for (const GroupingFactor& factor : model.factors) q = std::max(q, factor.q);
  return q;
}

}  // namespace

RegressionPosterior::RegressionPosterior(const RegressionModel& model, const Kernels& kernels,
                                         Team* team)
    : model_(model),
      kernels_(kernels),
      team_(team),
      layout_([&] {
        const std::size_t value = model.n_effects + model.p,
                          by_root = value + 2 + model.scales.size();
        return Layout{at(value), at(value + 1), at(value + 2), at(by_root),
                      at(by_root + model.n_roots)};
      }()),
      total_{Aligned(layout_.end), Aligned(Pass::scratch_size(widest_factor(model)))},
      scales_(at(model.scales.size())),
      dispersion_(pack_size),
      ratios_(at(model.scales.size())),
      partial_correlations_(at(model.n_correlations)),
      roots_(at(model.n_roots)),
      fixed_scale_(at(model.p)),
      log_scale_slope_(at(model.p)),
      v_(at(model.p)),
      by_v_(at(model.p)),
      prior_gradient_(at(model.p)),
      coefficients_(at(model.n_effects + model.p)),
      pulls_(at(model.n_effects)) {
  for (std::size_t i = 0; i < (team != nullptr ? team->size() : 1); ++i) {
    workspaces_.push_back(
        {Aligned(layout_.end), Aligned(Pass::scratch_size(widest_factor(model)))});
  }
  for (std::size_t b = 0; team != nullptr && b < model.blocks.size(); ++b) {
    block_sums_.emplace_back(layout_.end - at(model.n_owned));
  }
  std::fill_n(dispersion_.data(), pack_size, 1.0);
  std::fill_n(ratios_.data(), at(model.scales.size()), 1.0);
  std::fill_n(fixed_scale_.data(), at(model.p), 1.0);
}

template <class Task>
void RegressionPosterior::on_blocks(const Task& task) {
  const auto run = [&](std::size_t block, Worker& worker) {
    task(block, workspaces_[team_ != nullptr ? worker.index() : 0]);
    worker.tick();
  };
  if (team_ != nullptr) return team_->for_each(model_.blocks.size(), run);
  for (std::size_t block = 0; block < model_.blocks.size(); ++block) run(block, *worker_);
}

const double* RegressionPosterior::root(const GroupingFactor& factor) const {
  return roots_.data() + at(factor.first_root);
}

Pass RegressionPosterior::pass(Workspace& workspace) const {
  const std::size_t first = at(model_.n_theta() + model_.p);
  double* sums = workspace.sums.data();
  return {chains_,
          model_.scales.size(),
          ratios_.data(),
          x_ + first,
          coefficients_.data(),
          pulls_.data(),
          workspace.scratch.data(),
          with_value_ ? sums + layout_.value : nullptr,
          sums,
          gradient_ != nullptr ? gradient_ + first : nullptr,
          sums + layout_.by_ratio};
}

void RegressionPosterior::load_variances(std::size_t chain) {
  double& value = total_.sums.data()[layout_.value + chain];
  for (std::size_t s = 0; s < model_.scales.size(); ++s) {
    const Scale::Value scale = scales_[at(s, chain)] = model_.scales[s].at(x_[at(s, chain)]);
    ratios_.data()[at(s, chain)] = scale.sd * scale.sd / model_.scales[s].reference;
    value += scale.log_prior;
  }
  if (model_.dispersion_power != 0)
    dispersion_.data()[chain] = scales_[chain].sd * scales_[chain].sd;
  for (const Term& term : model_.terms) {
    for (std::size_t a = 0; a < term.q; ++a) {
      double left = scales_[at(term.first_scale + a, chain)].sd;  // the length of the row's rest
      for (std::size_t b = 0; b < a; ++b) {
        const std::size_t i = term.correlation(a, b);
        const double theta = x_[at(model_.scales.size() + i, chain)], cosh = std::cosh(theta);
        const double r = partial_correlations_.data()[at(i, chain)] = std::tanh(theta);
        roots_.data()[at(term.root_index(a, b), chain)] = r * left;
        left /= cosh;
        value -= 2 * term.prior_power(b) * std::log(cosh);
      }
      roots_.data()[at(term.root_index(a, a), chain)] = left;
    }
  }
}

// Works out the variances and the coefficients of one pack.
void RegressionPosterior::load(const Points& x, std::size_t pack, bool with_value) {
  x_ = x.pack(pack);
  chains_ = x.chains_in(pack);
  with_value_ = with_value;
  double* sums = total_.sums.data();
  std::fill(sums + at(model_.n_owned), sums + layout_.end, 0.0);
  if (!model_.scales.empty()) {
    for (std::size_t chain = 0; chain < chains_; ++chain) load_variances(chain);
    kernels_.regression.fixed_scales({model_.p, model_.scales.size(), model_.prior_share.data(),
                                      model_.fixed_shares.data(), ratios_.data(),
                                      fixed_scale_.data(), log_scale_slope_.data(),
                                      with_value ? sums + layout_.value : nullptr});
  }
  const double* z = x_ + at(model_.n_theta());
  for (std::size_t i = 0; i < at(model_.p); ++i) v_.data()[i] = fixed_scale_.data()[i] * z[i];
  kernels_.multiply({model_.basis.data(), nullptr, model_.p, v_.data(),
                     coefficients_.data() + at(model_.n_effects)});
}

void RegressionPosterior::evaluate_block(std::size_t index, Workspace& workspace) {
  const RowBlock& block = model_.blocks[index];
  const RegressionKernels& kernels = kernels_.regression;
  double* sums = workspace.sums.data();
  const Pass state = pass(workspace);
  const Likelihood likelihood{chains_, dispersion_.data(), state.value,
                              sums + layout_.by_log_dispersion};
  std::fill(sums + at(model_.n_owned), sums + layout_.end, 0.0);
  if (model_.dispersion_power != 0) kernels.normaliser(model_.normaliser(index), likelihood);
  if (model_.n_owned == 0)
    return kernels.rows(model_.rows(block), likelihood, coefficients_.data(), sums);

  const GroupingFactor& factor = model_.factors[0];
  const Levels levels = model_.levels(factor, block.first_level, block.n_levels);
  std::fill_n(sums + at(levels.first_effect), at(levels.count * levels.q), 0.0);
  kernels.effects_forward(levels, model_.pulls(), state, root(factor));
  kernels.rows(model_.rows(block), likelihood, coefficients_.data(), sums);
  kernels.effects_backward(levels, model_.pulls(), state, root(factor), sums + layout_.by_root);
}

void RegressionPosterior::shared_effects_forward() {
  for (std::size_t f = model_.factors.size(); f-- > (model_.n_owned > 0 ? 1 : 0);) {
    const GroupingFactor& factor = model_.factors[f];
    kernels_.regression.effects_forward(model_.levels(factor, 0, factor.n_levels), model_.pulls(),
                                        pass(total_), root(factor));
  }
}

void RegressionPosterior::add_blocks() {
  const std::size_t first = at(model_.n_owned), size = layout_.end - first;
  const auto add = [total = total_.sums.data() + first, size, this](const double* part) {
    kernels_.regression.add(part, size, total);
  };
  on_blocks([&](std::size_t block, Workspace& workspace) {
    evaluate_block(block, workspace);
    if (team_ == nullptr) return add(workspace.sums.data() + first);
    std::copy_n(workspace.sums.data() + first, size, block_sums_[block].data());
  });
  for (const Aligned& part : block_sums_) add(part.data());
}

// Adds what the coefficients' scales and their Jacobian pass on to the variance ratios.
void RegressionPosterior::fixed_backward(const double* by_v, double* by_ratio) const {
  const std::size_t n_ratios = model_.scales.size();
  for (std::size_t c = 0; c < model_.p; ++c) {
    for (std::size_t s = 0; s < n_ratios; ++s) {
      const double share = model_.fixed_shares[c * (1 + n_ratios) + 1 + s];
      for (std::size_t j = 0; j < pack_size; ++j) {
        by_ratio[at(s, j)] +=
            share * log_scale_slope_.data()[at(c, j)] * (v_.data()[at(c, j)] * by_v[at(c, j)] + 1);
      }
    }
  }
}

// The reverse of load_variances().
void RegressionPosterior::variances_backward(std::size_t chain) {
  const double* sums = total_.sums.data();
  for (std::size_t s = 0; s < model_.scales.size(); ++s) {
    const std::size_t i = at(s, chain);
    double by_log_variance = ratios_.data()[i] * sums[layout_.by_ratio + i];
    if (s == 0) by_log_variance += sums[layout_.by_log_dispersion + chain];
    gradient_[i] = scales_[i].log_prior_slope + 2 * scales_[i].log_sd_slope * by_log_variance;
  }
  for (const Term& term : model_.terms) {
    for (std::size_t a = 0; a < term.q; ++a) {
      const auto entry = [&](std::size_t b) {
        return roots_.data()[at(term.root_index(a, b), chain)];
      };
      const auto by_entry = [&](std::size_t b) {
        return sums[layout_.by_root + at(term.root_index(a, b), chain)];
      };
      // These are about the entries after b: their squared length, and the derivative by its log.
      double squares = entry(a) * entry(a), by_log_rest = entry(a) * by_entry(a);
      for (std::size_t b = a; b-- > 0;) {
        const std::size_t i = term.correlation(a, b);
        const double r = partial_correlations_.data()[at(i, chain)];
        squares += entry(b) * entry(b);
        gradient_[at(model_.scales.size() + i, chain)] =
            by_entry(b) * std::sqrt(squares) * (1 - r * r) -
            r * (by_log_rest + 2 * term.prior_power(b));
        by_log_rest += entry(b) * by_entry(b);
      }
      const std::size_t s = at(term.first_scale + a, chain);
      gradient_[s] += by_log_rest * scales_[s].log_sd_slope;
    }
  }
}

void RegressionPosterior::evaluate(const Points& x, Points& gradient, double* log_density) {
  const std::size_t p = model_.p;
  double* sums = total_.sums.data();
  for (std::size_t pack = 0; pack < x.packs(); ++pack) {
    gradient_ = gradient.pack(pack);
    load(x, pack, log_density != nullptr);
    shared_effects_forward();
    add_blocks();
    for (std::size_t f = model_.n_owned > 0 ? 1 : 0; f < model_.factors.size(); ++f) {
      const GroupingFactor& factor = model_.factors[f];
      kernels_.regression.effects_backward(model_.levels(factor, 0, factor.n_levels),
                                           model_.pulls(), pass(total_), root(factor),
                                           sums + layout_.by_root + at(factor.first_root));
    }

    double* by_v = by_v_.data();
    kernels_.multiply(
        {model_.basis_transposed.data(), nullptr, p, sums + at(model_.n_effects), by_v});
    if (!model_.prior_pull.empty()) {
      const double* pull = prior_gradient_.data();
      kernels_.multiply({model_.prior_curvature.data(), model_.prior_pull.data(), p, v_.data(),
                         prior_gradient_.data()});
      for (std::size_t i = 0; i < at(p); ++i) {
        by_v[i] += pull[i];
        sums[layout_.value + i % pack_size] +=
            v_.data()[i] * (pull[i] + model_.prior_pull[i / pack_size]) / 2;
      }
    }
    double* by_z = gradient_ + at(model_.n_theta());
    for (std::size_t i = 0; i < at(p); ++i) by_z[i] = fixed_scale_.data()[i] * by_v[i];
    fixed_backward(by_v, sums + layout_.by_ratio);
    for (std::size_t chain = 0; chain < chains_; ++chain) variances_backward(chain);
    if (log_density != nullptr) std::copy_n(sums + layout_.value, chains_, log_density + at(pack));
  }
}

// The coefficients, the dispersion, the sds, the correlations and the effects.
void RegressionPosterior::report(const Points& x, Points& variables) {
  const std::size_t p = model_.p;
  for (std::size_t pack = 0; pack < x.packs(); ++pack) {
    load(x, pack, false);
    double* out = variables.pack(pack);
    kernels_.multiply({model_.to_user.data(), model_.estimate.data(), p, v_.data(), out});
    for (std::size_t chain = 0; chain < chains_; ++chain) report_variances(chain, out + at(p));
    if (model_.reported_effects.empty()) continue;

    shared_effects_forward();
    if (model_.n_owned > 0) {
      on_blocks([&](std::size_t b, Workspace& workspace) {
        const GroupingFactor& factor = model_.factors[0];
        const Levels levels =
            model_.levels(factor, model_.blocks[b].first_level, model_.blocks[b].n_levels);
        kernels_.regression.effects_forward(levels, model_.pulls(), pass(workspace), root(factor));
      });
    }
    out += at(n_scores());
    for (const std::int32_t effect : model_.reported_effects) {
      out = std::copy_n(coefficients_.data() + at(effect), pack_size, out);
    }
  }
}

void RegressionPosterior::report_variances(std::size_t chain, double* out) const {
  for (std::size_t s = 0; s < model_.scales.size(); ++s)
    out[at(s, chain)] = scales_[at(s, chain)].sd;
  if (model_.dispersion_power != 0) out[chain] = std::pow(out[chain], model_.dispersion_power);
  for (const Term& term : model_.terms) {
    const auto unit_root = [&](std::size_t a, std::size_t b) {
      return roots_.data()[at(term.root_index(a, b), chain)] /
             scales_[at(term.first_scale + a, chain)].sd;
    };
    for (std::size_t a = 1; a < term.q; ++a) {
      for (std::size_t b = 0; b < a; ++b) {
        double sum = 0;
        for (std::size_t i = 0; i <= b; ++i) sum += unit_root(a, i) * unit_root(b, i);
        out[at(model_.scales.size() + term.correlation(a, b), chain)] = sum;
      }
    }
  }
}

// Control variates work best in coordinates in which the coefficients are linear. So these are
// theta and v, and the scores are without the part that went through v's scale.
void RegressionPosterior::score(const Points& x, const Points& gradient, Points& position,
                                Points& score) {
  position.copy(x);
  score.copy(gradient);
  if (model_.scales.empty()) return;
  const std::size_t first = at(model_.n_theta());
  for (std::size_t pack = 0; pack < x.packs(); ++pack) {
    if (x.packs() > 1) load(x, pack, false);  // otherwise report() has just done so
    double *by_theta = score.pack(pack), *by_v = by_theta + first;
    double* by_ratio = total_.sums.data() + layout_.by_ratio;
    std::copy_n(v_.data(), at(model_.p), position.pack(pack) + first);
    for (std::size_t i = 0; i < at(model_.p); ++i) by_v[i] /= fixed_scale_.data()[i];
    fixed_backward(by_v, by_ratio);
    for (std::size_t i = 0; i < at(model_.scales.size()); ++i) {
      by_theta[i] -= 2 * scales_[i].log_sd_slope * ratios_.data()[i] * by_ratio[i];
    }
  }
}

}  // namespace antithetic
