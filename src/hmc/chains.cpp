#include "chains.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace antithetic {

namespace {

constexpr double divergent_energy = 1000, unstable_energy = 20;

Chains::State empty_state(const Metric& metric, std::size_t k) {
  const std::size_t d = metric.dimension();
  return {{d, k}, {d, k}, {d, k}, {metric.n_dense(), k}, std::vector<double>(padded(k))};
}

}  // namespace

Chains::Chains(Target& target, Metric metric, const Run& run, std::size_t group,
               const Kernels& kernels)
    : target_(target),
      metric_(std::move(metric)),
      run_(run),
      kernels_(kernels),
      group_(group),
      time_(run.elapsed),
      now_(empty_state(metric_, run.k())),
      next_(empty_state(metric_, run.k())),
      momentum_(metric_.dimension(), run.k()),
      kinetic_(padded(run.k())),
      energy_change_(run.k()),
      divergent_(run.k()),
      normals_(kernels.normals, run.coupling, run.address(group).with(Purpose::normal),
               metric_.dimension()),
      uniforms_(kernels.uniforms, run.coupling.uncoupled(),
                run.address(group).with(Purpose::accept), 2) {}

void Chains::work_on(Worker& worker) {
  worker_ = &worker;
  target_.work_on(worker);
}

std::vector<double> Chains::positions() const {
  std::vector<double> y(run_.k() * metric_.dimension());
  for (std::size_t j = 0; j < run_.k(); ++j) now_.y.get(j, &y[j * metric_.dimension()]);
  return y;
}

void Chains::start_at(const std::vector<double>& y) {
  for (std::size_t j = 0; j < run_.k(); ++j) now_.y.set(j, &y[j * metric_.dimension()]);
  metric_.place(now_.y, now_.x, kernels_);
  evaluate(now_, true);
}

// Pulls in any start whose density is much lower than a normal's would be.
void Chains::start_spread(const std::vector<double>& y) {
  const std::size_t d = metric_.dimension();
  start_at(std::vector<double>(y.size()));
  const double peak = now_.log_density[0];
  std::vector<double> starts = y;
  for (bool moved = true; std::exchange(moved, false);) {
    start_at(starts);
    for (std::size_t j = 0; j < run_.k(); ++j) {
      double squares = 0, slopes = 0;
      for (std::size_t i = 0; i < d; ++i) {
        squares += now_.y(i, j) * now_.y(i, j);
        slopes += now_.gradient(i, j);
      }
      const bool plausible = std::abs(peak - now_.log_density[j]) < 5 + squares;
      if ((plausible && std::isfinite(slopes)) || squares == 0) continue;
      for (std::size_t i = 0; i < d; ++i) starts[j * d + i] *= squares > 1e-12 ? 0.5 : 0;
      moved = true;
    }
  }
}

void Chains::change_metric(Metric metric, const std::vector<double>& y) {
  metric_ = std::move(metric);
  for (std::size_t j = 0; j < run_.k(); ++j) now_.y.set(j, &y[j * metric_.dimension()]);
  metric_.pull_back_dense(now_.gradient, now_.dense_gradient, kernels_);
}

void Chains::evaluate(State& at, bool with_log_density) {
  calling_target([&] {
    target_.evaluate(at.x, at.gradient, with_log_density ? at.log_density.data() : nullptr);
  });
  metric_.pull_back_dense(at.gradient, at.dense_gradient, kernels_);
  worker_->tick();
}

// Kicks the momentum with the gradient at `kicker`, then moves `next_` for the time `drift`.
void Chains::kick_and_drift(const State& kicker, double kick, double drift, bool orbits) {
  const double spring = orbits ? 1 : 0;
  const double cosine = orbits ? std::cos(drift) : 1, sine = orbits ? std::sin(drift) : drift;
  std::fill(kinetic_.begin(), kinetic_.end(), 0.0);
  for (std::size_t p = 0; p < momentum_.packs(); ++p) {
    const auto move = [&](std::size_t first, std::size_t end, const Points& gradient) {
      const std::size_t at = first * pack_size;
      kernels_.flow({end - first, metric_.centre().data() + first, metric_.scale().data() + first,
                     gradient.pack(p) + at, next_.y.pack(p) + at, momentum_.pack(p) + at,
                     next_.x.pack(p) + at, &kinetic_[p * pack_size], kick, spring, cosine, sine});
    };
    move(0, metric_.n_dense(), kicker.dense_gradient);
    move(metric_.n_dense(), metric_.dimension(), kicker.gradient);
  }
  metric_.place_dense(next_.y, next_.x, kernels_);
}

// The two-stage integrator of Blanes, Casas and Sanz-Serna (2014). It is leapfrog with kicks of
// two sizes in turn, and is rejected much less often at equal cost. Leaves the change in each
// chain's energy, which is not finite where the target rejected a point.
void Chains::integrate(const Path& path) {
  constexpr double outer_kick = 0.21132486540518713;  // (3 - sqrt(3)) / 6
  const std::size_t d = metric_.dimension();
  std::fill_n(momentum_.pack(momentum_.packs() - 1), d * pack_size, 0.0);
  for (std::size_t j = 0; j < run_.k(); ++j) {
    const double* normals = normals_.chain(j);
    momentum_.set(j, normals);
    energy_change_[j] = now_.log_density[j] - kernels_.dot(normals, normals, d) / 2;
  }
  next_.y.copy(now_.y);
  const std::size_t stages = 2 * path.steps;
  for (std::size_t s = 0; s < stages; ++s) {
    const double kick = s == 0 ? outer_kick : s % 2 == 1 ? 1 - 2 * outer_kick : 2 * outer_kick;
    kick_and_drift(s == 0 ? now_ : next_, kick * path.step, path.step / 2, path.orbits);
    for (std::size_t j = 0; j < run_.k(); ++j) {
      if (std::isfinite(kinetic_[j] + energy_change_[j])) continue;
      // A rejected chain waits at its start, so that the target never sees a NaN.
      energy_change_[j] = std::numeric_limits<double>::quiet_NaN();
      next_.x.copy(now_.x, j);
    }
    evaluate(next_, s + 1 == stages);
  }
  kick_and_drift(next_, outer_kick * path.step, 0, path.orbits);
  for (std::size_t j = 0; j < run_.k(); ++j)
    energy_change_[j] += kinetic_[j] - next_.log_density[j];
}

Outcome Chains::transition(std::size_t time, Path path) {
  time_ = time;
  normals_.seek(time);
  uniforms_.seek(time);
  // A path of fixed length can be a whole period of some direction, and never move it.
  path.step *= 0.8 + 0.4 * uniforms_.chain(0)[1];
  integrate(path);

  // Most proposals are accepted, so take them all and put back the others.
  std::swap(now_, next_);
  double total = 0, finite = 0;
  bool unstable = false;
  for (std::size_t j = 0; j < padded(run_.k()); ++j) {
    if (j < run_.k()) {
      const double change = energy_change_[j];
      const bool rejected = !std::isfinite(change);
      const double probability = rejected ? 0 : std::exp(std::min(0.0, -change));
      if ((rejected || change > divergent_energy) && time > run_.warmup) divergent_[j] = 1;
      const bool at_edge = rejected && target_.has_edges();
      total += probability;
      finite += at_edge ? 0 : 1;
      unstable = unstable || (!at_edge && (rejected || change > unstable_energy));
      if (uniforms_.chain(j)[0] < probability) continue;
    }
    for (Points State::*part : {&State::y, &State::x, &State::gradient, &State::dense_gradient}) {
      (now_.*part).copy(next_.*part, j);
    }
    now_.log_density[j] = next_.log_density[j];
  }
  return {total / static_cast<double>(run_.k()), total / std::max(finite, 1.0), unstable};
}

}  // namespace antithetic
