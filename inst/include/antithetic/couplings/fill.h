// Fills a block with uniforms or standard normals under any coupling that ignores the state.
#pragma once

#include <cmath>
#include <cstddef>

#include "../coupling.h"
#include "../lanes_math.h"
#include "displacement.h"
#include "hypercube.h"
#include "reflected.h"

namespace antithetic {

template <class L>
struct Independent {
  static ANTITHETIC_INLINE void draw(const Coupling& coupling, Generator<L>& random,
                                     const Block& u) {
    for (std::size_t j = 0; j < coupling.k; ++j) L::store(u.values + j * u.rows, random.uniform());
  }
};

// Rule::draw() fills the first L::width rows of the block it is given.
template <class L, class Rule>
void fill_by(Coupling coupling, Stream& stream, Block block) {
  for (std::size_t lane = 0; lane < stream_lanes; lane += L::width) {
    Generator<L> random(stream, lane);
    for (std::size_t row = lane; row < block.rows; row += stream_lanes) {
      Rule::draw(coupling, random, {block.values + row, block.rows, block.scratch});
    }
    random.save(stream, lane);
  }
}

// The normal method, section 4.2: centred and rescaled normals have correlation -1 / (k - 1).
template <class L>
void fill_zero_sum(const Coupling& coupling, Stream& stream, const Block& z) {
  fill_by<L, Independent<L>>(coupling, stream, z);
  Math<L>::quantile_of(z.values, z.rows * coupling.k);
  const auto k = static_cast<double>(coupling.k);
  const double scale = std::sqrt(k / (k - 1));
  for (double* row = z.values; row < z.values + z.rows; row += L::width) {
    typename L::Real mean{};
    for (std::size_t j = 0; j < coupling.k; ++j) mean += L::load(row + j * z.rows);
    mean /= k;
    for (std::size_t j = 0; j < coupling.k; ++j) {
      L::store(row + j * z.rows, (L::load(row + j * z.rows) - mean) * scale);
    }
  }
}

template <class L>
void fill_uniforms(const Coupling& coupling, Stream& stream, const Block& u) {
  switch (coupling.method) {
    case Method::ilhs:
    case Method::lhs:
      return fill_by<L, Hypercube<L>>(coupling, stream, u);
    case Method::reflected:
      return fill_by<L, Reflected<L>>(coupling, stream, u);
    case Method::displacement:
      return fill_by<L, Displacement<L>>(coupling, stream, u);
    case Method::normal:
      fill_zero_sum<L>(coupling, stream, u);
      for (double* z = u.values; z < u.values + u.rows * coupling.k; z += L::width) {
        L::store(z, L::below_one(Math<L>::cdf(L::load(z))));
      }
      return;
    case Method::independent:
    case Method::sorted:  // depends on the chains' states, so the forward driver deals it
      return fill_by<L, Independent<L>>(coupling, stream, u);
  }
}

template <class L>
void fill_normals(const Coupling& coupling, Stream& stream, const Block& z) {
  if (coupling.method == Method::normal) return fill_zero_sum<L>(coupling, stream, z);
  fill_uniforms<L>(coupling, stream, z);
  Math<L>::quantile_of(z.values, z.rows * coupling.k);
}

}  // namespace antithetic
