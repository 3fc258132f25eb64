// A lattice of k points, for any k. Each coordinate has one point in each of k strata, as in a
// Latin hypercube. But pairs of coordinates are spread evenly too, so that their products cancel.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <numeric>
#include <vector>

namespace antithetic::leading {

// Point i has the place (i g + shift) mod k in the coordinate with the generator g. A uniform shift
// for each coordinate makes every point uniform on the grid, whatever the generators are.
class Lattice {
 public:
  static constexpr std::size_t most_coordinates = 10;

  static const Lattice& of_size(std::size_t k) {
    static std::map<std::size_t, Lattice> known;
    return known.try_emplace(k, k).first->second;
  }

  // Chooses the generators one at a time (Sloan and Reztsov 2002). It stops when every remaining
  // candidate would spread some pair of coordinates less evenly than a random shuffle does. So a
  // small k has few coordinates.
  explicit Lattice(std::size_t k) : k_(k), kernel_(k) {
    for (std::size_t i = 0; i < k; ++i) {
      const double x = static_cast<double>(i) / static_cast<double>(k);
      kernel_[i] = 6 * x * (x - 1) + 1;
    }
    std::vector<std::size_t> left = candidates();
    std::vector<double> product(k, 1), alone(k);
    for (double weight = 1; !left.empty() && size() < most_coordinates; weight *= 0.7) {
      std::vector<double> errors;
      errors.reserve(left.size());
      for (const std::size_t g : left) errors.push_back(error_with(product, g));
      const std::size_t best = left[static_cast<std::size_t>(
          std::min_element(errors.begin(), errors.end()) - errors.begin())];
      generators_.push_back(best);
      for (std::size_t i = 0; i < k; ++i) {
        alone[i] = kernel_[i * best % k];
        product[i] *= 1 + weight * alone[i];
      }
      const auto is_poor = [&](std::size_t g) { return g == best || error_with(alone, g) > 1; };
      left.erase(std::remove_if(left.begin(), left.end(), is_poor), left.end());
    }
    kernel_ = std::vector<double>();
  }

  std::size_t size() const { return generators_.size(); }
  std::size_t points() const { return k_; }

  // The places run up through the even strata, and down through the odd ones. So a smooth function
  // has no jump where they wrap around. This is the tent transform of Hickernell (2002). It doubles
  // the number of edges of a region, such as the one where an interval covers, so it is not applied
  // to the first coordinate.
  std::size_t stratum(std::size_t point, std::size_t coordinate, std::size_t shift) const {
    const std::size_t place = (point * generators_[coordinate] + shift) % k_;
    if (coordinate == 0) return place;
    return 2 * place < k_ ? 2 * place : 2 * (k_ - place) - 1;
  }

 private:
  // The possible generators, which have no factor in common with k. For a large k, a sample of them
  // is enough.
  std::vector<std::size_t> candidates() const {
    constexpr std::size_t enough = 128;
    std::vector<std::size_t> found = {1};
    for (std::size_t i = 2; i <= k_ / 2 && found.size() < enough; ++i) {
      const double spread = std::fmod(static_cast<double>(i * i) * 0.6180339887498949, 1);
      const auto g =
          k_ <= 4 * enough ? i : static_cast<std::size_t>(spread * static_cast<double>(k_));
      if (std::gcd(g, k_) == 1) found.push_back(g);
    }
    return found;
  }

  // If `others` is the kernel of one coordinate, this is the variance of a typical product of that
  // coordinate and the one with generator g, divided by its variance from independent points.
  double error_with(const std::vector<double>& others, std::size_t g) const {
    double sum = 0;
    for (std::size_t i = 0, place = 0; i < k_; ++i, place += place + g < k_ ? g : g - k_) {
      sum += others[i] * kernel_[place];
    }
    return sum;
  }

  std::size_t k_;
  std::vector<double> kernel_;  // Bernoulli's second polynomial, scaled to be 1 at 0
  std::vector<std::size_t> generators_;
};

}  // namespace antithetic::leading
