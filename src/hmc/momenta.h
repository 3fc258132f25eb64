// The chains' coupled momenta. Each slice of coordinates has its own stream.
#pragma once

#include <antithetic/feed.h>
#include <antithetic/run.h>

#include <cstddef>
#include <vector>

#include "kernels/kernels.h"
#include "points.h"
#include "slices.h"

namespace antithetic {

class Momenta {
 public:
  Momenta(std::size_t dimension, const Run& run, std::size_t group, const Kernels& kernels) {
    const Address address = run.address(group).with(Purpose::normal);
    Slices().each(dimension, [&](const Range& slice) {
      feeds_.emplace_back(kernels.normals, run.coupling, address.at(slice.index, 0), slice.size());
    });
  }

  void draw(std::size_t time, const Slices& slices, Points& momentum) {
    slices.each(momentum.dimension(), [&](const Range& slice) {
      feeds_[slice.index].seek(time);
      for (std::size_t j = 0; j < padded(momentum.chains()); ++j) {
        const double* drawn = j < momentum.chains() ? feeds_[slice.index].chain(j) : nullptr;
        double* to = &momentum(slice.first, j);
        for (std::size_t i = 0; i < slice.size(); ++i) {
          to[i * pack_size] = drawn != nullptr ? drawn[i] : 0;
        }
      }
    });
  }

  // Writes what one chain drew last to a `single` point.
  void repeat(std::size_t chain, Points& single) const {
    for (std::size_t i = 0; i < single.dimension(); ++i) {
      single(i, 0) = feeds_[i / Slices::length].chain(chain)[i % Slices::length];
    }
  }

 private:
  std::vector<Feed> feeds_;
};

}  // namespace antithetic
