// What the drivers share: the size of a run, where its draws go, and where a failure happened.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <stdexcept>
#include <string>
#include <vector>

#include "coupling.h"
#include "model.h"

namespace antithetic {

struct Run {
  std::uint64_t key = 0;
  Coupling coupling;
  std::size_t warmup = 0, iter = 0, thin = 1;
  std::size_t first_group = 0, groups = 1;  // a worker runs only some of the caller's groups
  std::size_t elapsed = 0;                  // iterations done before this run, if it continues one

  std::size_t k() const { return coupling.k; }
  std::size_t kept() const { return iter / thin; }
  std::size_t rows() const { return groups * k() * kept(); }
  // Results are sorted by group, then chain, then iteration.
  std::size_t row(std::size_t group, std::size_t chain, std::size_t draw) const {
    return (group * k() + chain) * kept() + draw;
  }
  Address address(std::size_t group) const { return {key, first_group + group}; }

  std::string name_chain(std::size_t group, std::size_t chain) const {
    const std::size_t first = (first_group + group) * k() + 1;
    if (chain != Batch::every_row) return "chain " + std::to_string(first + chain);
    return "chains " + std::to_string(first) + " to " + std::to_string(first + k() - 1);
  }
  std::string name_step(std::size_t group, std::size_t chain, std::size_t time) const {
    return name_chain(group, chain) + (time <= warmup
                                           ? ", warm-up iteration " + std::to_string(time)
                                           : ", iteration " + std::to_string(time - warmup));
  }
};

// One array of Run::rows() values for each variable.
using Columns = std::vector<double*>;

inline void record(const Columns& columns, std::size_t row, const double* state) {
  for (std::size_t v = 0; v < columns.size(); ++v) columns[v][row] = state[v];
}

// Says where a user's code failed. The failure itself is nested inside.
struct Place : std::runtime_error {
  using std::runtime_error::runtime_error;
};

template <class Action, class Describe>
void placing_failures(const Action& action, const Describe& describe) {
  try {
    action();
  } catch (...) {
    std::throw_with_nested(Place(describe()));
  }
}

inline void require_finite(Batch& states, std::size_t n_state) {
  for (std::size_t i = 0; i < states.size * n_state; ++i) {
    if (std::isfinite(states.x[i])) continue;
    states.row = i / n_state;
    throw std::runtime_error("element " + std::to_string(i % n_state + 1) +
                             " of the new state is " +
                             (std::isnan(states.x[i]) ? "NaN or NA." : "infinite."));
  }
}

}  // namespace antithetic
