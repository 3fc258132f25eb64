// A target as the chains see it, in the coordinates of reshaping.h.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

#include "reshaping.h"
#include "target.h"

namespace antithetic {

class ReshapedTarget final : public Target {
 public:
  ReshapedTarget(Target& model, Reshaping reshaping)
      : model_(model), reshaping_(std::move(reshaping)) {}

  Target& model() { return model_; }
  const Reshaping& reshaping() const { return reshaping_; }
  void reshape(Reshaping reshaping) { reshaping_ = std::move(reshaping); }

  std::size_t dimension() const override { return model_.dimension(); }
  bool has_edges() const override { return model_.has_edges(); }
  void work_on(Worker& worker) override { model_.work_on(worker); }
  std::size_t failing_chain() const override { return model_.failing_chain(); }
  std::size_t n_variables() const override { return model_.n_variables(); }
  std::size_t n_scores() const override { return model_.n_scores(); }

  void evaluate(const Points& z, Points& gradient, double* log_density) override {
    if (reshaping_.empty()) return model_.evaluate(z, gradient, log_density);
    model_.evaluate(to_model(z), gradient, log_density);
    const Funnels& funnels = reshaping_.funnels;
    const std::vector<Tail>& tails = reshaping_.tails;
    for (std::size_t j = 0; j < z.chains(); ++j) {
      const Strided slopes{&gradient(0, j), pack_size};
      for (std::size_t f = funnels.size(); f-- > 0;) {
        const auto& [local, input] = at_funnels_[j * funnels.size() + f];
        const std::size_t i = funnels[f].coordinate;
        funnels[f].pass_to_parents(local, input, slopes[i], 1, slopes);
        slopes[i] *= local.sd;
        if (log_density != nullptr) log_density[j] += std::log(local.sd);
      }
      for (std::size_t t = 0; t < tails.size(); ++t) {
        const Tail::Local& local = at_tails_[j * tails.size() + t];
        slopes[tails[t].coordinate] = local.by_theta(slopes[tails[t].coordinate]);
        if (log_density != nullptr) log_density[j] += std::log(std::abs(local.slope));
      }
    }
  }

  void report(const Points& z, Points& variables) override {
    model_.report(reshaping_.empty() ? z : to_model(z), variables);
  }

  // In a funnel's own coordinates the gradient may have no variance, so the scores are in z.
  void score(const Points& z, const Points& gradient, Points& position, Points& score) override {
    if (reshaping_.empty()) return model_.score(z, gradient, position, score);
    Target::score(z, gradient, position, score);
  }

 private:
  const Points& to_model(const Points& z) {
    if (x_.chains() != z.chains()) x_ = Points(dimension(), z.chains());
    x_.copy(z);
    at_tails_.clear();
    at_funnels_.clear();
    for (std::size_t j = 0; j < z.chains(); ++j) {
      const Strided x{&x_(0, j), pack_size};
      for (const Tail& tail : reshaping_.tails) {
        Tail::Local& local = at_tails_.emplace_back(tail.at(x[tail.coordinate]));
        move(x[tail.coordinate], local.x, local.slope);
      }
      for (const Funnel& funnel : reshaping_.funnels) {
        auto& [local, input] = at_funnels_.emplace_back(funnel.at(x), x[funnel.coordinate]);
        move(x[funnel.coordinate], local.mean + local.sd * input, local.sd);
      }
    }
    return x_;
  }

  // The model sees only finite numbers. Any other spoils the `slope`, which rejects the point.
  static void move(double& coordinate, double to, double& slope) {
    coordinate = std::isfinite(to) ? to : 0;
    if (!std::isfinite(to)) slope = std::numeric_limits<double>::quiet_NaN();
  }

  Target& model_;
  Reshaping reshaping_;
  Points x_{0, 0};
  // Each rule at the last point, chain after chain. A funnel's has its input too.
  std::vector<Tail::Local> at_tails_;
  std::vector<std::pair<Funnel::Local, double>> at_funnels_;
};

}  // namespace antithetic
