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

template <class L>
class Stretcher {
 public:
  // Four directions at a time, so that their sums do not wait on each other.
  static void run(const Stretch& stretch) {
    for (std::size_t lane = 0; lane < stream_lanes; lane += L::width) {
      std::size_t i = 0;
      for (; i + 4 <= stretch.count; i += 4) along<4>(stretch, i, lane);
      for (; i < stretch.count; ++i) along<1>(stretch, i, lane);
    }
  }

 private:
  template <std::size_t N>
  static ANTITHETIC_INLINE void along(const Stretch& s, std::size_t first, std::size_t lane) {
    const double* directions = s.directions + first * s.size;
    const std::size_t size = s.size;
    double* points = s.points + lane;
    typename L::Real move[N];
#pragma GCC unroll 4
    for (std::size_t i = 0; i < N; ++i) move[i] = L::all(0);
    for (std::size_t c = 0; c < size; ++c) {
      const typename L::Real value = L::load(points + c * stream_lanes);
#pragma GCC unroll 4
      for (std::size_t i = 0; i < N; ++i) move[i] += directions[i * size + c] * value;
    }
#pragma GCC unroll 4
    for (std::size_t i = 0; i < N; ++i) move[i] = (s.factors[first + i] - 1) * move[i];
    for (std::size_t c = 0; c < size; ++c) {
      typename L::Real value = L::load(points + c * stream_lanes);
#pragma GCC unroll 4
      for (std::size_t i = 0; i < N; ++i) value += directions[i * size + c] * move[i];
      L::store(points + c * stream_lanes, value);
    }
  }
};

}  // namespace antithetic
