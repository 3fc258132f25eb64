// All the lags of long series at once, in a time that grows as n log n.
#pragma once

#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace antithetic::estimates {

// The discrete Fourier transform in place, for a length that is a power of 2.
inline void fourier_transform(std::vector<std::complex<double>>& x) {
  constexpr double pi = 3.141592653589793;
  const std::size_t size = x.size();
  for (std::size_t i = 1, reversed = 0; i < size; ++i) {
    std::size_t bit = size / 2;
    for (; (reversed & bit) != 0; bit /= 2) reversed ^= bit;
    reversed ^= bit;
    if (i < reversed) std::swap(x[i], x[reversed]);
  }
  for (std::size_t half = 1; half < size; half *= 2) {
    for (std::size_t j = 0; j < half; ++j) {
      const auto turn = std::polar(1.0, -pi * static_cast<double>(j) / static_cast<double>(half));
      for (std::size_t i = j; i < size; i += 2 * half) {
        const std::complex<double> odd = turn * x[i + half];
        x[i + half] = x[i] - odd;
        x[i] += odd;
      }
    }
  }
}

// For each lag, the sum of x[i] x[i + lag] over all the series, which have length n.
inline std::vector<double> lagged_products(const std::vector<const double*>& series,
                                           std::size_t n) {
  std::size_t size = 1;
  while (size < 2 * n) size *= 2;
  std::vector<std::complex<double>> power(size), transform;
  for (const double* first : series) {
    transform.assign(first, first + n);
    transform.resize(size);
    fourier_transform(transform);
    for (std::size_t i = 0; i < size; ++i) power[i] += std::norm(transform[i]);
  }
  fourier_transform(power);
  std::vector<double> sums(n);
  for (std::size_t lag = 0; lag < n; ++lag)
    sums[lag] = power[lag].real() / static_cast<double>(size);
  return sums;
}

}  // namespace antithetic::estimates
