// What the chains saw during one stretch of warm-up: their points, and the gradients there.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "integrator.h"
#include "reshaping.h"

namespace antithetic {

struct Window {
  // A long window, or one of a large model, keeps only every few iterations.
  Window(const Metric& metric, std::size_t iterations, std::size_t chains)
      : dimension(metric.dimension()) {
    const std::size_t most = std::clamp<std::size_t>(
        (1U << 22U) / dimension, 64, std::max<std::size_t>(4096, 8 * metric.n_dense()));
    stride = 1 + iterations * chains / (most + 1);
    positions.reserve((iterations / stride + 1) * chains * dimension);
    gradients.reserve(positions.capacity());
  }

  void offer(const State& state) {
    if (offered++ % stride != 0) return;
    for (std::size_t j = 0; j < state.x.chains(); ++j, ++count) {
      positions.resize((count + 1) * dimension);
      gradients.resize((count + 1) * dimension);
      state.x.get(j, &positions[count * dimension]);
      state.gradient.get(j, &gradients[count * dimension]);
    }
  }

  // Both work in place, on every point and its gradient.
  void to_model(const Reshaping& reshaping) {
    for (std::size_t at = 0; at < positions.size(); at += dimension) {
      reshaping.to_model({&positions[at], 1}, {&gradients[at], 1});
    }
  }

  void to_sampler(const Reshaping& reshaping) {
    for (std::size_t at = 0; at < positions.size(); at += dimension) {
      reshaping.to_sampler({&positions[at], 1}, {&gradients[at], 1});
    }
  }

  std::size_t dimension, stride, offered = 0, count = 0;
  std::vector<double> positions, gradients;  // point after point
};

}  // namespace antithetic
