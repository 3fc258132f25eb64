#include "adaptation_metric.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>

#include "adaptation.h"
#include "adaptation_funnels.h"
#include "adaptation_path.h"
#include "adaptation_step.h"
#include "adaptation_tails.h"

namespace antithetic {

namespace {

// The percentages of warm-up at which the chains pause. The first stretch lets them forget their
// starts, and the last tunes the step. Each of the others teaches new coordinates.
std::vector<std::size_t> pauses(const Control& control) {
  if (control.rough_start) return {4, 8, 14, 22, 34, 52, 80, 100};
  return {5, 15, 40, 75, 100};
}

// Before this share of warm-up, chains that are still falling towards the posterior have rough
// paths that shorter steps would not mend.
constexpr double settled = 0.14;

double guessed_step(std::size_t dimension, bool orbits) {
  return unit_path(orbits) * std::pow(dimension, orbits ? -0.125 : -0.25);
}

// About how many gradients an iteration of NUTS would take, with Stan's diagonal metric. Its step
// falls as the fourth root of the summed squared curvatures (Beskos et al. 2013). Correlations are
// left out and so is the neck of a funnel, which NUTS does not enter, so the guess is low.
double nuts_gradients(Window& window, const Products& products) {
  const arma::mat x(window.positions.data(), window.dimension, window.count, false, true);
  const arma::mat g(window.gradients.data(), window.dimension, window.count, false, true);
  const arma::vec means = products.row_means(x);
  const arma::vec variances =
      products.row_means(x, [mean = means.memptr()](std::size_t i, double value) {
        return (value - mean[i]) * (value - mean[i]);
      });
  const arma::vec slopes =
      products.row_means(g, [](std::size_t /*i*/, double slope) { return std::abs(slope); });
  // A normal's sd is 1.25 times its mean absolute value.
  const arma::vec curvatures = variances % arma::square(1.25 * slopes);
  return std::fmin(4 * std::sqrt(arma::norm(curvatures)), 1023);
}

// The warm-up of one group.
class Adaptation {
 public:
  Adaptation(Group& group, const Control& control, const Run& run, const Kernels& kernels)
      : group_(group),
        control_(control),
        run_(run),
        kernels_(kernels),
        step_(control.acceptance, run.k()),
        path_(control.path_length) {}

  // Runs the chains until `end` iterations of warm-up are over, and keeps what they saw if it is
  // `wanted`.
  void advance(std::size_t end, bool wanted, Worker& worker) {
    Chains& chains = group_.chains;
    Tuning& tuning = group_.tuning;
    chains.work_on(worker);
    if (wanted) window_.emplace(chains.metric(), end - over_, run_.k());
    step_.forget_refinements();
    while (over_ < end) {
      const double done = static_cast<double>(over_) / static_cast<double>(run_.warmup);
      const std::size_t time = run_.elapsed + ++over_;
      const std::size_t refinements = tunes_step() && done >= settled ? step_.refinements() : 0;
      const Path path = PathStrategy::in_warm_up(tuning, chains.path_uniform(time), done);
      const Outcome outcome = chains.transition(time, path, refinements);
      if (tunes_step()) {
        // The last steps must be long enough for a whole path to be affordable.
        const double least =
            tuning.shortest / (end == run_.warmup ? PathStrategy::most_steps : 1e6);
        tuning.step = std::clamp(step_.learn(tuning.step, outcome, refinements > 0, done), least,
                                 tuning.path);
      }
      if (window_) window_->offer(chains.now());
      worker.tick(1);
    }
  }

  // Learns new coordinates from the last stretch, and moves the chains into them.
  void renew(Worker& worker) {
    if (!window_) return;
    const std::optional<Coordinates> found = learn(*window_, worker);
    window_.reset();
    if (!found) return;
    Window now(group_.chains.metric(), 0, run_.k());
    now.offer(group_.chains.now());
    now.to_model(group_.target.reshaping());
    now.to_sampler(found->reshaping);
    arma::mat y(now.positions.data(), now.dimension, now.count);
    if (!whiten(found->fitted.metric, y, kernels_)) return;
    group_.target.reshape(found->reshaping);
    group_.chains.work_on(worker);
    group_.chains.change_metric(found->fitted.metric, {y.begin(), y.end()});

    Tuning& tuning = group_.tuning;
    tuning.orbits = found->fitted.nearly_normal && tunes_step();
    path_.learn(found->fitted.widest, tuning);
    step_.restart();
    if (!tunes_step() || !control_.rough_start) return;
    // A step that suited a poor metric would take many iterations to grow.
    const double guess = guessed_step(now.dimension, false) / found->fitted.widest;
    tuning.step = std::max(tuning.step, std::sqrt(tuning.step * guess / 2));
  }

  void freeze() {
    if (!tunes_step()) return;
    group_.tuning.refinements = step_.refinements();
    path_.freeze(group_.tuning);
  }

 private:
  struct Coordinates {
    Reshaping reshaping;
    FittedMetric fitted;
  };

  bool tunes_step() const { return std::isnan(control_.step_size); }

  // Funnels are undone only if that leaves the posterior clearly nearer to a normal.
  std::optional<Coordinates> learn(Window& window, Worker& worker) {
    const bool was_reshaped = !group_.target.reshaping().empty();
    window.to_model(group_.target.reshaping());
    if (window.count < 40) return {};
    const Products products(kernels_, group_.chains.slices());
    group_.nuts_gradients = nuts_gradients(window, products);
    std::optional<Coordinates> undone;
    if (Funnels funnels = find_funnels(window, worker); !funnels.empty()) {
      undone = fit_after(std::move(funnels), window, false, products);
    }
    std::optional<Coordinates> plain = fit_after({}, std::move(window), !was_reshaped, products);
    const bool is_better =
        undone && (!plain || undone->fitted.misfit < 0.95 * plain->fitted.misfit - 0.15);
    return is_better ? undone : plain;
  }

  Funnels find_funnels(const Window& window, Worker& worker) {
    Funnels funnels;
    if (control_.parent_sizes.empty()) return funnels;
    FunnelStrategy strategy(window, control_.parent_sizes, kernels_);
    placing_failures([&] { funnels = strategy.fit(group_.target.model(), [&] { worker.tick(); }); },
                     [&] { return group_.chains.where(); });
    return funnels;
  }

  // The tails and the metric that suit the `window` once the `funnels` are undone. The metric so
  // far is a guide only if it `was_plain`, and the new coordinates are plain too.
  std::optional<Coordinates> fit_after(Funnels funnels, Window window, bool was_plain,
                                       const Products& products) const {
    Reshaping reshaping{{}, std::move(funnels)};
    window.to_sampler(reshaping);
    reshaping.tails = shorten_tails(window, control_.parent_sizes.size());
    const Metric& metric = group_.chains.metric();
    arma::mat root(metric.parts().root.data(), metric.n_dense(), metric.n_dense());
    if (!was_plain || !reshaping.empty()) root.eye();
    const auto fitted = MetricStrategy(std::move(window), std::move(root), products).fit();
    if (!fitted) return {};
    return Coordinates{std::move(reshaping), *fitted};
  }

  Group& group_;
  const Control& control_;
  const Run& run_;
  const Kernels& kernels_;
  StepStrategy step_;
  PathStrategy path_;
  std::optional<Window> window_;
  std::size_t over_ = 0;
};

}  // namespace

Tuning first_tuning(const Control& control, std::size_t dimension, bool normal) {
  const bool tuned = std::isnan(control.step_size), orbits = normal && tuned;
  Tuning tuning{tuned ? guessed_step(dimension, orbits) : control.step_size, 0, 0, orbits,
                tuned ? StepStrategy::most_refinements : 0};
  PathStrategy(control.path_length).learn(1, tuning);
  return tuning;
}

std::vector<double> whitened(std::vector<double> points, const Metric& metric,
                             const Kernels& kernels) {
  arma::mat columns(points.data(), metric.dimension(), points.size() / metric.dimension(), false,
                    true);
  if (!whiten(metric, columns, kernels))
    throw std::runtime_error("The starting metric is singular.");
  return points;
}

void on_each(const Groups& groups, Team& team, const Team::Task& task) {
  if (groups.size() == 1) return task(0, team.leader());
  team.for_each(groups.size(), task);
}

void warm_up(const Groups& groups, const Control& control, const Run& run, Team& team,
             const Kernels& kernels) {
  if (run.warmup == 0) return;
  std::vector<Adaptation> adaptations;
  adaptations.reserve(groups.size());
  for (const auto& group : groups) adaptations.emplace_back(*group, control, run, kernels);
  const std::vector<std::size_t> percents = pauses(control);
  for (const std::size_t percent : percents) {
    const bool teaches = percent != percents.front() && percent != percents.back();
    on_each(groups, team, [&](std::size_t i, Worker& worker) {
      adaptations[i].advance(run.warmup * percent / 100, teaches, worker);
    });
    for (Adaptation& adaptation : adaptations) adaptation.renew(team.leader());
  }
  for (Adaptation& adaptation : adaptations) adaptation.freeze();
}

}  // namespace antithetic
