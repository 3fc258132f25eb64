#include "chains.h"

#include <algorithm>
#include <cmath>

namespace antithetic {

namespace {

constexpr double divergent_energy = 1000, rough_energy = 2;

// A path and its reverse are both rough, or neither is.
bool is_rough(double energy_change) { return !(std::abs(energy_change) <= rough_energy); }

double acceptance(double energy_change) {
  return std::isfinite(energy_change) ? std::exp(std::min(0.0, -energy_change)) : 0;
}

// The same path in steps a third as long, `times` times over.
Path refined(Path path, std::size_t times) {
  for (std::size_t i = 0; i < times; ++i) path = {path.step / 3, path.steps * 3, path.orbits};
  return path;
}

}  // namespace

Chains::Chains(Target& target, Metric metric, const Run& run, std::size_t group,
               const Kernels& kernels, const Slices& slices)
    : target_(target),
      integrator_(target, std::move(metric), kernels, slices, [this] { return where(); }),
      run_(run),
      group_(group),
      time_(run.elapsed),
      now_(integrator_.metric(), run.k()),
      next_(integrator_.metric(), run.k()),
      momentum_(target.dimension(), run.k()),
      divergent_(run.k()),
      slices_(slices),
      momenta_(target.dimension(), run, group, kernels),
      uniforms_(kernels.uniforms, run.coupling.uncoupled(),
                run.address(group).with(Purpose::accept), 3) {}

void Chains::work_on(Worker& worker) {
  integrator_.work_on(worker);
  target_.work_on(worker);
}

std::string Chains::where() const {
  return run_.name_step(group_, refining_.value_or(target_.failing_chain()), time_);
}

std::vector<double> Chains::positions() const {
  std::vector<double> y(run_.k() * target_.dimension());
  for (std::size_t j = 0; j < run_.k(); ++j) now_.y.get(j, &y[j * target_.dimension()]);
  return y;
}

void Chains::start_at(const std::vector<double>& y) {
  for (std::size_t j = 0; j < run_.k(); ++j) now_.y.set(j, &y[j * target_.dimension()]);
  integrator_.place(now_);
}

// Pulls in any start whose density is much lower than a normal's would be.
void Chains::start_spread(const std::vector<double>& y) {
  const std::size_t d = target_.dimension();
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
  now_ = State(metric, run_.k());
  next_ = State(metric, run_.k());
  integrator_.change_metric(std::move(metric));
  start_at(y);
}

double Chains::path_uniform(std::size_t time) {
  uniforms_.seek(time);
  return uniforms_.chain(0)[2];
}

bool Chains::passes(std::size_t chain, double energy_change) const {
  return uniforms_.chain(chain)[0] < acceptance(energy_change);
}

// Runs one chain's path again, with the longest steps at which it is not rough, and leaves its end
// in `next_`. The move is reversible only if the way back would choose the same steps. So it is
// refused unless every coarser way back is rough, as in WALNUTS (Bou-Rabee, Carpenter, Kleppe and
// Liu 2025), which makes that choice for each step.
Chains::Proposal Chains::refine(std::size_t chain, const Path& path, std::size_t refinements) {
  const std::size_t d = target_.dimension();
  State start(metric(), 1), end(metric(), 1);
  Points momentum(d, 1), back(d, 1);
  start.copy(0, now_, chain);
  refining_ = chain;
  std::size_t level = 0;
  double change = 0;
  do {
    momenta_.repeat(chain, momentum);
    change = integrator_.integrate(start, refined(path, ++level), momentum, end)[0];
  } while (is_rough(change) && level < refinements);

  bool accepted = passes(chain, change);
  for (std::size_t coarser = 0; accepted && coarser < level; ++coarser) {
    for (std::size_t i = 0; i < d; ++i) back(i, 0) = -momentum(i, 0);
    accepted = is_rough(integrator_.integrate(end, refined(path, coarser), back, start)[0]);
  }
  refining_.reset();
  next_.copy(chain, end, 0);
  return {change, accepted};
}

Outcome Chains::transition(std::size_t time, Path path, std::size_t refinements) {
  time_ = time;
  momenta_.draw(time, slices_, momentum_);
  uniforms_.seek(time);
  // A path of fixed length can be a whole period of some direction, and never move it.
  path.step *= 0.8 + 0.4 * uniforms_.chain(0)[1];
  energy_change_ = integrator_.integrate(now_, path, momentum_, next_);

  Outcome outcome;
  for (std::size_t j = 0; j < run_.k(); ++j) {
    const double first = energy_change_[j];
    const Proposal last = is_rough(first) && refinements > 0 ? refine(j, path, refinements)
                                                             : Proposal{first, passes(j, first)};
    const bool outside = !std::isfinite(last.energy_change);
    outcome.acceptance += acceptance(first);
    outcome.futile += is_rough(last.energy_change) ? 1 : 0;
    outcome.outside += outside && target_.has_edges() ? 1 : 0;
    const bool divergent = outside || last.energy_change > divergent_energy;
    if (divergent && time > run_.elapsed + run_.warmup) divergent_[j] = 1;
    if (!last.accepted) next_.copy(j, now_, j);
  }
  // Spare lanes stay where they are, so that they do not overflow.
  for (std::size_t j = run_.k(); j < padded(run_.k()); ++j) next_.copy(j, now_, j);
  std::swap(now_, next_);
  return outcome;
}

}  // namespace antithetic
