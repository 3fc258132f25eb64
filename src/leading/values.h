// Short vectors of numbers. Long ones go through the kernels.
#pragma once

#include <cstddef>
#include <numeric>
#include <vector>

namespace antithetic::leading {

using Values = std::vector<double>;

inline double dot_of(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// Removes the part of x that lies along a `unit` vector.
inline void take_off(const Values& unit, Values& x) {
  const double along = dot_of(unit, x);
  for (std::size_t i = 0; i < x.size(); ++i) x[i] -= along * unit[i];
}

}  // namespace antithetic::leading
