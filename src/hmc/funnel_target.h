// A target as the chains see it, in the coordinates of funnels.h.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

#include "funnels.h"
#include "target.h"

namespace antithetic {

class FunnelTarget final : public Target {
 public:
  FunnelTarget(Target& model, Funnels funnels) : model_(model), funnels_(std::move(funnels)) {}

  Target& model() { return model_; }
  const Funnels& funnels() const { return funnels_; }
  void change_funnels(Funnels funnels) { funnels_ = std::move(funnels); }

  std::size_t dimension() const override { return model_.dimension(); }
  bool has_edges() const override { return model_.has_edges(); }
  void work_on(Worker& worker) override { model_.work_on(worker); }
  std::size_t failing_chain() const override { return model_.failing_chain(); }
  std::size_t n_variables() const override { return model_.n_variables(); }
  std::size_t n_scores() const override { return model_.n_scores(); }

  void evaluate(const Points& z, Points& gradient, double* log_density) override {
    if (funnels_.empty()) return model_.evaluate(z, gradient, log_density);
    model_.evaluate(to_model(z), gradient, log_density);
    for (std::size_t j = 0; j < z.chains(); ++j) {
      const Strided slopes{&gradient(0, j), pack_size};
      for (std::size_t f = funnels_.size(); f-- > 0;) {
        const Funnel::Local& local = locals_[j * funnels_.size() + f];
        const std::size_t i = funnels_[f].coordinate;
        funnels_[f].pass_to_parents(local, z(i, j), slopes[i], 1, slopes);
        slopes[i] *= local.sd;
        if (log_density != nullptr) log_density[j] += std::log(local.sd);
      }
    }
  }

  void report(const Points& z, Points& variables) override {
    model_.report(funnels_.empty() ? z : to_model(z), variables);
  }

  // In a funnel's own coordinates the gradient may have no variance, so the scores are in z.
  void score(const Points& z, const Points& gradient, Points& position, Points& score) override {
    if (funnels_.empty()) return model_.score(z, gradient, position, score);
    Target::score(z, gradient, position, score);
  }

 private:
  const Points& to_model(const Points& z) {
    if (x_.chains() != z.chains()) x_ = Points(dimension(), z.chains());
    x_.copy(z);
    locals_.clear();
    for (std::size_t j = 0; j < z.chains(); ++j) {
      const Strided x{&x_(0, j), pack_size};
      for (const Funnel& funnel : funnels_) {
        Funnel::Local& local = locals_.emplace_back(funnel.at(x));
        x[funnel.coordinate] = local.mean + local.sd * x[funnel.coordinate];
        if (std::isfinite(x[funnel.coordinate])) continue;
        // The point is rejected, and the model sees only finite numbers.
        x[funnel.coordinate] = 0;
        local.sd = std::numeric_limits<double>::quiet_NaN();
      }
    }
    return x_;
  }

  Target& model_;
  Funnels funnels_;
  Points x_{0, 0};
  std::vector<Funnel::Local> locals_;  // chain after chain
};

}  // namespace antithetic
