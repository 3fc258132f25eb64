// Arithmetic on W doubles at once, in the vector extensions of GCC and Clang.
//
// This header and those built on it are compiled once for each instruction set. They must hold
// nothing but templates over the lanes: the linker would merge the copies of any other function,
// and might keep one that the CPU cannot run.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "stream.h"

#define ANTITHETIC_INLINE inline __attribute__((always_inline))

#if defined(__x86_64__) && !defined(__clang__)
#define ANTITHETIC_GCC_X86
#endif

namespace antithetic {

// Spelt out for each width, because GCC mishandles a vector_size that depends on a parameter.
template <std::size_t W>
struct Register;
template <>
struct Register<2> {
  using Real = double __attribute__((vector_size(16)));
  using Bits = std::uint64_t __attribute__((vector_size(16)));
};
template <>
struct Register<4> {
  using Real = double __attribute__((vector_size(32)));
  using Bits = std::uint64_t __attribute__((vector_size(32)));
};
template <>
struct Register<8> {
  using Real = double __attribute__((vector_size(64)));
  using Bits = std::uint64_t __attribute__((vector_size(64)));
};

template <std::size_t W>
struct Lanes {
  static constexpr std::size_t width = W;
  using Real = typename Register<W>::Real;
  using Bits = typename Register<W>::Bits;

  static ANTITHETIC_INLINE Real all(double x) { return x - Real{}; }
  static ANTITHETIC_INLINE Real load(const double* from) {
    Real x;
    std::memcpy(&x, from, sizeof x);
    return x;
  }
  // For a value that several products use. GCC would otherwise load it again for each.
  static ANTITHETIC_INLINE Real load_once(const double* from) {
    Real x = load(from);
#ifdef ANTITHETIC_GCC_X86
    asm("" : "+v"(x));
#endif
    return x;
  }
  static ANTITHETIC_INLINE void store(double* to, Real x) { std::memcpy(to, &x, sizeof x); }
  static ANTITHETIC_INLINE Bits bits(Real x) { return reinterpret_cast<Bits>(x); }
  static ANTITHETIC_INLINE Real real(Bits x) { return reinterpret_cast<Real>(x); }

  static ANTITHETIC_INLINE Real abs(Real x) { return real(bits(x) & 0x7FFFFFFFFFFFFFFFU); }

  // Both give y if either is NaN. x86 has an instruction for each, but when y is a constant GCC
  // compares and blends instead, which is up to three times the work.
  static ANTITHETIC_INLINE Real min(Real x, Real y) {
#ifdef ANTITHETIC_GCC_X86
    if constexpr (W > 2) {
      asm("vminpd %2, %1, %0" : "=v"(x) : "v"(x), "vm"(y));
      return x;
    }
#endif
    return x < y ? x : y;
  }
  static ANTITHETIC_INLINE Real max(Real x, Real y) {
#ifdef ANTITHETIC_GCC_X86
    if constexpr (W > 2) {
      asm("vmaxpd %2, %1, %0" : "=v"(x) : "v"(x), "vm"(y));
      return x;
    }
#endif
    return x > y ? x : y;
  }

  // Exact below 2^52. Only AVX-512 has an instruction for it.
  static ANTITHETIC_INLINE Real to_real(Bits n) { return real(n | 0x4330000000000000U) - 0x1p52; }

  // The top 52 bits as an odd multiple of 2^-53: inside (0, 1), and 1 - u is exact.
  static ANTITHETIC_INLINE Real to_unit(Bits n) {
    return real((n >> 12U) | 0x3FF0000000000000U) - (1 - 0x1p-53);
  }

  // Rounding can carry a uniform up to 1.
  static ANTITHETIC_INLINE Real below_one(Real u) { return min(u, all(1 - 0x1p-53)); }

  static ANTITHETIC_INLINE double sum(Real x) {
    double total = x[0];
#pragma GCC unroll 8
    for (std::size_t i = 1; i < W; ++i) total += x[i];
    return total;
  }
  static ANTITHETIC_INLINE bool any_above(Real x, double limit) {
    bool found = false;
    for (std::size_t i = 0; i < W; ++i) found |= x[i] > limit;
    return found;
  }

  template <std::size_t N>
  static ANTITHETIC_INLINE Real polynomial(const std::array<double, N>& c, Real x) {
    Real total = all(c[N - 1]);
#pragma GCC unroll 16
    for (std::size_t i = 2; i <= N; ++i) total = total * x + c[N - i];
    return total;
  }
};

// xoshiro256++ (Blackman and Vigna 2021) on the lanes of a Stream that start at `first`.
template <class L>
class Generator {
  using Bits = typename L::Bits;

 public:
  ANTITHETIC_INLINE Generator(const Stream& stream, std::size_t first) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < 4; ++i) std::memcpy(&s_[i], &stream.words[i][first], sizeof(Bits));
  }
  ANTITHETIC_INLINE void save(Stream& stream, std::size_t first) const {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < 4; ++i) std::memcpy(&stream.words[i][first], &s_[i], sizeof(Bits));
  }

  ANTITHETIC_INLINE Bits bits() {
    const Bits result = rotate(s_[0] + s_[3], 23) + s_[0];
    const Bits shifted = s_[1] << 17U;
    s_[2] ^= s_[0];
    s_[3] ^= s_[1];
    s_[1] ^= s_[2];
    s_[0] ^= s_[3];
    s_[2] ^= shifted;
    s_[3] = rotate(s_[3], 45);
    return result;
  }
  ANTITHETIC_INLINE typename L::Real uniform() { return L::to_unit(bits()); }

 private:
  static ANTITHETIC_INLINE Bits rotate(Bits x, unsigned by) { return (x << by) | (x >> (64 - by)); }
  Bits s_[4];
};

}  // namespace antithetic
