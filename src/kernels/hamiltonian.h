// The arithmetic of a Hamiltonian step, on a pack of eight chains (see hmc/points.h).
#pragma once

#include <antithetic/lanes.h>

#include "kernels.h"

namespace antithetic {

template <class L>
void flow(const Flow& arguments) {
  using Real = typename L::Real;
  const Flow f = arguments;  // a copy, which the stores below cannot alias
  for (std::size_t lane = 0; lane < stream_lanes; lane += L::width) {
    Real kinetic = L::load(f.kinetic + lane);
    for (std::size_t i = 0, at = lane; i < f.size; ++i, at += stream_lanes) {
      const Real y = L::load(f.y + at);
      const Real force = f.scale[i] * L::load(f.gradient + at) + f.spring * y;
      const Real kicked = L::load(f.momentum + at) + f.kick * force;
      const Real moved = f.cosine * y + f.sine * kicked;
      const Real momentum = f.cosine * kicked - f.spring * f.sine * y;
      L::store(f.y + at, moved);
      L::store(f.momentum + at, momentum);
      L::store(f.x + at, f.centre[i] + f.scale[i] * moved);
      kinetic += 0.5 * momentum * momentum;
    }
    L::store(f.kinetic + lane, kinetic);
  }
}

template <class L>
class Multiply {
 public:
  // Four rows at a time, so that their sums do not wait on each other.
  static void run(const Product& product) {
    for (std::size_t lane = 0; lane < stream_lanes; lane += L::width) {
      std::size_t i = 0;
      for (; i + 4 <= product.size; i += 4) rows<4>(product, i, lane);
      for (; i < product.size; ++i) rows<1>(product, i, lane);
    }
  }

 private:
  template <std::size_t N>
  static ANTITHETIC_INLINE void rows(const Product& p, std::size_t first, std::size_t lane) {
    typename L::Real sum[N];
#pragma GCC unroll 4
    for (std::size_t i = 0; i < N; ++i)
      sum[i] = L::all(p.shift != nullptr ? p.shift[first + i] : 0);
    for (std::size_t c = 0; c < p.size; ++c) {
      const typename L::Real value = L::load(p.in + c * stream_lanes + lane);
#pragma GCC unroll 4
      for (std::size_t i = 0; i < N; ++i) sum[i] += p.matrix[c * p.size + first + i] * value;
    }
#pragma GCC unroll 4
    for (std::size_t i = 0; i < N; ++i) L::store(p.out + (first + i) * stream_lanes + lane, sum[i]);
  }
};

template <class L, bool displaces, std::size_t N>
ANTITHETIC_INLINE void along_some(const Along& a, std::size_t first, std::size_t lane) {
  const std::size_t size = a.size, stride = a.stride;
  const double* directions = a.directions + first * stride;
  double *points = a.points + lane, *amounts = a.amounts + first * stream_lanes + lane;
  typename L::Real amount[N];
#pragma GCC unroll 4
  for (std::size_t i = 0; i < N; ++i) {
    amount[i] = displaces ? L::load(amounts + i * stream_lanes) : L::all(0);
  }
  for (std::size_t c = 0; c < size; ++c) {
    typename L::Real value = L::load(points + c * stream_lanes);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < N; ++i) {
      if constexpr (displaces) {
        value += directions[i * stride + c] * amount[i];
      } else {
        amount[i] += directions[i * stride + c] * value;
      }
    }
    if constexpr (displaces) L::store(points + c * stream_lanes, value);
  }
  if constexpr (!displaces) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < N; ++i) L::store(amounts + i * stream_lanes, amount[i]);
  }
}

// Several directions at a time, so that their sums do not wait on each other.
template <class L, bool displaces>
void along_directions(const Along& along) {
  for (std::size_t lane = 0; lane < stream_lanes; lane += L::width) {
    std::size_t i = 0;
    for (; i + 4 <= along.count; i += 4) along_some<L, displaces, 4>(along, i, lane);
    for (; i + 2 <= along.count; i += 2) along_some<L, displaces, 2>(along, i, lane);
    if (i < along.count) along_some<L, displaces, 1>(along, i, lane);
  }
}

}  // namespace antithetic
