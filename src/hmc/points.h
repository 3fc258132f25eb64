// One point for each of k chains, laid out for vector code. Chains come in packs of eight, and
// the eight values of one coordinate lie side by side, so one register holds them all.
#pragma once

#include <antithetic/stream.h>

#include <algorithm>
#include <cstddef>

#include "kernels/aligned.h"

namespace antithetic {

inline constexpr std::size_t pack_size = stream_lanes;

class Points {
 public:
  Points(std::size_t dimension, std::size_t chains)
      : dimension_(dimension), chains_(chains), values_(dimension * padded(chains)) {}

  std::size_t dimension() const { return dimension_; }
  std::size_t chains() const { return chains_; }
  std::size_t packs() const { return padded(chains_) / pack_size; }
  // The last pack may have spare lanes. Their values mean nothing.
  std::size_t chains_in(std::size_t pack) const {
    return std::min(pack_size, chains_ - pack * pack_size);
  }

  double* pack(std::size_t index) { return values_.data() + index * dimension_ * pack_size; }
  const double* pack(std::size_t index) const {
    return values_.data() + index * dimension_ * pack_size;
  }
  double& operator()(std::size_t i, std::size_t chain) {
    return pack(chain / pack_size)[i * pack_size + chain % pack_size];
  }
  double operator()(std::size_t i, std::size_t chain) const {
    return pack(chain / pack_size)[i * pack_size + chain % pack_size];
  }

  // Copies between one chain's point and a plain array.
  void get(std::size_t chain, double* to) const {
    for (std::size_t i = 0; i < dimension_; ++i) to[i] = (*this)(i, chain);
  }
  void set(std::size_t chain, const double* from) {
    for (std::size_t i = 0; i < dimension_; ++i) (*this)(i, chain) = from[i];
  }

  // These take the leading coordinates of `other`, which may have more.
  void copy(const Points& other) {
    for (std::size_t p = 0; p < packs(); ++p) copy(p, 0, dimension_, other);
  }
  void copy(std::size_t p, std::size_t first, std::size_t end, const Points& other) {
    std::copy(other.pack(p) + first * pack_size, other.pack(p) + end * pack_size,
              pack(p) + first * pack_size);
  }
  void copy(std::size_t chain, const Points& other, std::size_t other_chain) {
    for (std::size_t i = 0; i < dimension_; ++i) (*this)(i, chain) = other(i, other_chain);
  }

 private:
  std::size_t dimension_, chains_;
  Aligned values_;
};

}  // namespace antithetic
