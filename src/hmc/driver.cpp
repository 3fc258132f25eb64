#include "driver.h"

#include <antithetic/forward.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "tuning.h"

namespace antithetic {

namespace {

// After a path of pi / 2 a standard normal has forgotten its start. Stopping a little short costs
// no effective draws per gradient, and one step often spans it.
constexpr double unit_path = 1.3;
constexpr double most_steps = 128;
constexpr double divergent_energy = 1000, unstable_energy = 20;

// One column for each chain, in the coordinates y where x = centre + root y and the metric is I.
struct Points {
  arma::mat y, x, gradient;
  arma::rowvec log_density;
};

}  // namespace

class Hmc::Chains {
 public:
  Chains(const Hmc& hmc, Density& density, std::size_t group, Worker& worker)
      : hmc_(hmc),
        run_(hmc.settings_.run),
        density_(density),
        worker_(worker),
        group_(group),
        p_(density.n_state()),
        root_(hmc.laplace_.root),
        path_(std::isnan(hmc.path_length_) ? unit_path : hmc.path_length_),
        step_(std::isnan(hmc.step_size_) ? unit_path * std::pow(p_, -0.25) : hmc.step_size_,
              hmc.acceptance_),
        momenta_(hmc.settings_.kernels.normals, run_.coupling.for_normals(),
                 run_.address(group).with(Purpose::normal), p_),
        uniforms_(hmc.settings_.kernels.uniforms, run_.coupling.uncoupled(),
                  run_.address(group).with(Purpose::accept), 2),
        divergent_(run_.k(), arma::fill::zeros) {
    start();
  }

  void step(std::size_t time) {
    time_ = time;
    momenta_.seek(time);
    uniforms_.seek(time);
    // A path of fixed length can be a whole period of some direction, and never move it.
    const double jitter = 0.8 + 0.4 * uniforms_.chain(0)[1];
    if (time <= run_.warmup) {
      const double steps = std::clamp(std::round(path_ / step_.value()), 1.0, most_steps);
      adapt(transition(jitter * step_.value(), steps));
    } else {
      acceptance_ += transition(jitter * path_ / frozen_steps(), frozen_steps()).overall;
    }
  }

  void keep(std::size_t j, std::size_t row) {
    record(hmc_.draws_.columns, row, now_.x.colptr(j));
    hmc_.divergent_values_[row] = static_cast<int>(std::exchange(divergent_[j], 0));
  }

  void report() const {
    const auto iterations = static_cast<double>(time_ - run_.warmup);
    const std::array<double, 4> tuning = {path_ / frozen_steps(), path_, acceptance_ / iterations,
                                          2 * frozen_steps() * iterations};
    record(hmc_.tuning_.columns, group_, tuning.data());
  }

 private:
  struct Acceptance {
    double overall, if_finite;
    bool unstable;
  };

  double frozen_steps() const { return std::max(1.0, std::ceil(path_ / step_.value() - 0.2)); }

  void evaluate(Points& at, bool with_log_density) {
    at.x = root_ * at.y;
    at.x.each_col() += hmc_.laplace_.mode;
    raw_gradient_.set_size(arma::size(at.x));
    at.log_density.set_size(at.x.n_cols);
    Batch batch{at.x.memptr(), at.x.n_cols};
    placing_failures(
        [&] {
          density_.evaluate(batch, raw_gradient_.memptr(),
                            with_log_density ? at.log_density.memptr() : nullptr);
        },
        [&] { return run_.name_step(group_, batch.row, time_); });
    at.gradient = root_.t() * raw_gradient_;
    worker_.tick();
  }

  void start() {
    if (hmc_.starts_.given()) {
      const arma::mat x(hmc_.starts_.of_group(run_, group_).data(), p_, run_.k());
      now_.y = arma::solve(root_, x.each_col() - hmc_.laplace_.mode, arma::solve_opts::fast);
      evaluate(now_, true);
      return;
    }
    now_.y.zeros(p_, run_.k());
    evaluate(now_, true);
    const double peak = now_.log_density[0];
    now_.y = dispersed_normals(hmc_.settings_, group_, p_);
    // Pull in any start that lies much lower than the normal approximation expects.
    for (bool moved = true; std::exchange(moved, false);) {
      evaluate(now_, true);
      for (arma::uword j = 0; j < now_.y.n_cols; ++j) {
        const double length = arma::norm(now_.y.col(j));
        const bool plausible = std::abs(peak - now_.log_density[j]) < 5 + length * length &&
                               now_.gradient.col(j).is_finite();
        if (plausible || length == 0) continue;
        now_.y.col(j) *= length > 1e-6 ? 0.5 : 0;
        moved = true;
      }
    }
  }

  // The two-stage integrator of Blanes, Casas and Sanz-Serna (2014), for `steps` steps of size h.
  // It is leapfrog with kicks of two sizes in turn, and is rejected much less often at equal cost.
  // Returns the change in each chain's energy, which is NaN where the path left the density.
  arma::rowvec integrate(double h, std::size_t steps) {
    constexpr double outer_kick = 0.21132486540518713;  // (3 - sqrt(3)) / 6
    const std::size_t stages = 2 * steps;
    momentum_.set_size(p_, run_.k());
    for (arma::uword j = 0; j < momentum_.n_cols; ++j) {
      std::copy_n(momenta_.chain(j), p_, momentum_.colptr(j));
    }
    arma::rowvec change = now_.log_density - arma::sum(arma::square(momentum_)) / 2;
    next_.y = now_.y;
    momentum_ += outer_kick * h * now_.gradient;
    for (std::size_t s = 1; s <= stages; ++s) {
      next_.y += h / 2 * momentum_;
      for (arma::uword j = 0; j < next_.y.n_cols; ++j) {
        // A lost chain waits at its start, so that the density never sees a NaN.
        if (!std::isnan(change[j]) && next_.y.col(j).is_finite()) continue;
        change[j] = arma::datum::nan;
        next_.y.col(j) = now_.y.col(j);
      }
      evaluate(next_, s == stages);
      const double kick = s % 2 == 1   ? 1 - 2 * outer_kick
                          : s < stages ? 2 * outer_kick
                                       : outer_kick;
      momentum_ += kick * h * next_.gradient;
    }
    return change + arma::sum(arma::square(momentum_)) / 2 - next_.log_density;
  }

  Acceptance transition(double h, double steps) {
    const arma::rowvec change = integrate(h, static_cast<std::size_t>(steps));
    double total = 0, finite = 0;
    bool unstable = false;
    for (arma::uword j = 0; j < change.n_elem; ++j) {
      const bool lost = !std::isfinite(change[j]);
      if ((lost || change[j] > divergent_energy) && time_ > run_.warmup) divergent_[j] = 1;
      if (lost) continue;
      const double probability = std::exp(std::min(0.0, -change[j]));
      total += probability;
      ++finite;
      unstable = unstable || change[j] > unstable_energy;
      if (uniforms_.chain(j)[0] >= probability) continue;
      now_.y.col(j) = next_.y.col(j);
      now_.x.col(j) = next_.x.col(j);
      now_.gradient.col(j) = next_.gradient.col(j);
      now_.log_density[j] = next_.log_density[j];
    }
    return {total / static_cast<double>(change.n_elem), total / std::max(finite, 1.0), unstable};
  }

  // A path that crosses the edge of the support is rejected at any step size, so only finite ones
  // inform it. The metric is renewed at 15%, 40% and 75% of warm-up, from the draws since the last.
  void adapt(const Acceptance& acceptance) {
    const auto after = [&](std::size_t percent) { return run_.warmup * percent / 100; };
    if (std::isnan(hmc_.step_size_)) {
      if (acceptance.unstable && time_ > after(45)) step_.back_off();
      step_.learn(acceptance.if_finite, path_ / most_steps, path_);
    }
    if (time_ <= after(5) || time_ > after(75)) return;
    positions_.add(now_.y);
    gradients_.add(now_.gradient);
    const bool due = time_ == after(15) || time_ == after(40) || time_ == after(75);
    if (!due || positions_.count() < 40) return;

    Rescaling rescaling;
    arma::mat y;
    if (rescale(positions_, gradients_, rescaling) &&
        arma::solve(y, rescaling.basis, now_.y, arma::solve_opts::no_approx)) {
      root_ *= rescaling.basis;
      now_.y = y;
      now_.gradient = rescaling.basis.t() * now_.gradient;
      if (std::isnan(hmc_.path_length_)) path_ = unit_path * rescaling.widest;
      step_.restart();
    }
    positions_ = gradients_ = Spread();
  }

  const Hmc& hmc_;
  const Run& run_;
  Density& density_;
  Worker& worker_;
  std::size_t group_, time_ = 0;
  arma::uword p_;
  arma::mat root_, momentum_, raw_gradient_;
  Points now_, next_;
  double path_, acceptance_ = 0;
  StepSize step_;
  Spread positions_, gradients_;
  Feed momenta_, uniforms_;
  arma::uvec divergent_;  // since the last kept draw
};

Hmc::Hmc(const Settings& settings, const Rcpp::List& control, Laplace laplace, SEXP init)
    : settings_(settings),
      acceptance_(Rcpp::as<double>(control["acceptance"])),
      step_size_(Rcpp::as<double>(control["step_size"])),
      path_length_(Rcpp::as<double>(control["path_length"])),
      laplace_(std::move(laplace)),
      starts_(init),
      draws_(laplace_.mode.n_elem, settings.run.rows()),
      tuning_(4, settings.run.groups),
      divergent_(allocate(LGLSXP, settings.run.rows())),
      divergent_values_(LOGICAL(divergent_)) {}

void Hmc::sample(Density& density, std::size_t group, Worker& worker) const {
  Chains chains(*this, density, group, worker);
  run_forward(settings_.run, group, chains, worker,
              [&](std::size_t j, std::size_t row) { chains.keep(j, row); });
  chains.report();
}

Rcpp::List Hmc::result() const {
  Rcpp::List tuning = tuning_.list;
  tuning.names() = Rcpp::CharacterVector{"step_size", "path_length", "acceptance", "gradients"};
  return Rcpp::List::create(
      Rcpp::Named("variables") = draws_.list,
      Rcpp::Named("marks") = Rcpp::List::create(Rcpp::Named(".divergent") = divergent_),
      Rcpp::Named("tuning") = tuning);
}

}  // namespace antithetic
