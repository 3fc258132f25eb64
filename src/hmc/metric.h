// The chains move in coordinates y in which the posterior is close to a standard normal, and
// x = centre + root y. The root is a dense matrix for the leading coordinates and diagonal for the
// rest, so a model may have thousands of them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "kernels/kernels.h"
#include "points.h"

namespace antithetic {

class Metric {
 public:
  // `root` is stored column by column. `scale` is the diagonal after it.
  Metric(std::vector<double> centre, std::vector<double> root, const std::vector<double>& scale)
      : n_dense_(centre.size() - scale.size()),
        centre_(std::move(centre)),
        root_(std::move(root)),
        transposed_(root_.size()),
        scale_(n_dense_, 1.0) {
    scale_.insert(scale_.end(), scale.begin(), scale.end());
    for (std::size_t i = 0; i < n_dense_; ++i) {
      for (std::size_t c = 0; c < n_dense_; ++c) {
        transposed_[i * n_dense_ + c] = root_[c * n_dense_ + i];
      }
    }
  }

  std::size_t dimension() const { return centre_.size(); }
  std::size_t n_dense() const { return n_dense_; }
  const std::vector<double>& centre() const { return centre_; }
  const std::vector<double>& root() const { return root_; }
  // One for each coordinate, and 1 for the dense ones.
  const std::vector<double>& scale() const { return scale_; }

  void place(const Points& y, Points& x, const Kernels& kernels) const {
    place_dense(y, x, kernels);
    for (std::size_t j = 0; j < y.chains(); ++j) {
      for (std::size_t i = n_dense_; i < dimension(); ++i)
        x(i, j) = centre_[i] + scale_[i] * y(i, j);
    }
  }
  void place_dense(const Points& y, Points& x, const Kernels& kernels) const {
    for (std::size_t p = 0; p < y.packs(); ++p) {
      kernels.multiply({root_.data(), centre_.data(), n_dense_, y.pack(p), x.pack(p)});
    }
  }

  // From the gradient in x to the gradient in the dense part of y.
  void pull_back_dense(const Points& gradient, Points& result, const Kernels& kernels) const {
    for (std::size_t p = 0; p < gradient.packs(); ++p) {
      kernels.multiply({transposed_.data(), nullptr, n_dense_, gradient.pack(p), result.pack(p)});
    }
  }

 private:
  std::size_t n_dense_;
  std::vector<double> centre_, root_, transposed_, scale_;
};

}  // namespace antithetic
