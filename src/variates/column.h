// One chain's share of a coupling, computed without the other chains' shares.
//
// Think of a table with a column for each of k chains, whose rows are independent draws from the
// coupling. Each row is named by a random word. An entry is a function of that word and the column
// alone, so chains may run at any time, in any process, with memory that does not grow with k.
#pragma once

#include <antithetic/coupling.h>
#include <antithetic/lanes.h>
#include <antithetic/normal.h>
#include <antithetic/stream.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace antithetic {

inline constexpr std::uint64_t word_spacing = 0x9E3779B97F4A7C15U;

// Word number `index` of the stream that starts at `key`.
inline std::uint64_t word_at(std::uint64_t key, std::uint64_t index) {
  std::uint64_t counter = key + index * word_spacing;
  return split_mix(counter);
}

// A uniform strictly inside (0, 1), from a random word.
inline double to_unit(std::uint64_t word) {
  return (static_cast<double>(static_cast<std::int64_t>(word >> 12U)) + 0.5) * 0x1p-52;
}

// The vector code that turns uniforms into normals. A draw that is repeated must get the same
// digits as before, so a single one goes through it too.
inline void (*normals_from)(double*, std::size_t) = nullptr;

inline double normal_from(double u) {
  if (normals_from == nullptr) return normal_quantile(u);
  std::array<double, stream_lanes> lanes;
  lanes.fill(u);
  normals_from(lanes.data(), lanes.size());
  return lanes[0];
}

// A fixed stock of random permutations of k chains, for small k. To look one up takes much less
// time than to shuffle.
class Shuffles {
 public:
  static constexpr std::size_t largest_k = 16, count = 4096;

  // The place of `chain` in each permutation.
  static const std::uint8_t* places(std::size_t k, std::size_t chain) {
    static std::array<std::vector<std::uint8_t>, largest_k + 1> stocks;
    if (stocks[k].empty()) stocks[k] = shuffle(k);
    return &stocks[k][chain * count];
  }

 private:
  // Fisher and Yates's method, which deals one card at a time.
  static std::vector<std::uint8_t> shuffle(std::size_t k) {
    std::vector<std::uint8_t> stock(k * count);
    std::uint64_t counter = k;
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t card = 1; card < k; ++card) {
        const std::size_t pick = split_mix(counter) % (card + 1);
        stock[card * count + i] = stock[pick * count + i];
        stock[pick * count + i] = static_cast<std::uint8_t>(card);
      }
    }
    return stock;
  }
};

class Column {
 public:
  Column() = default;
  Column(const Coupling& coupling, std::size_t chain)
      : method_(coupling.k > 1 ? coupling.method : Method::independent),
        k_(coupling.k),
        steps_(coupling.steps),
        chain_(chain),
        width_(1 / static_cast<double>(coupling.k)),
        places_(k_ <= Shuffles::largest_k ? Shuffles::places(k_, chain) : nullptr) {
    while ((std::uint64_t{1} << bits_) < k_) ++bits_;
  }

  // The entries in the rows that the first `count` words of `key`'s stream name. The processor
  // overlaps the work for these, so each costs less.
  void read(std::uint64_t key, double* u, std::size_t count) const {
    if (method_ != Method::lhs) {
      for (std::size_t i = 0; i < count; ++i) u[i] = at(word_at(key, i));
      return;
    }
    for (std::size_t done = 0; done < count; done += block) {
      read_strata(key + done * word_spacing, u + done, std::min(block, count - done));
    }
  }

  // A uniform that is independent of the other chains'. It skips the row's first four words, which
  // all chains share.
  double own_uniform(std::uint64_t row) const { return to_unit(word_at(row, 4 + chain_)); }

  // This chain's place in a random permutation of the k chains.
  std::size_t stratum_in(std::uint64_t row) const { return static_cast<std::size_t>(stratum(row)); }

  double at(std::uint64_t row) const {
    switch (method_) {
      case Method::ilhs:
      case Method::lhs:
      case Method::sorted:
        return hypercube(row);
      case Method::reflected:
        return reflected(row);
      case Method::displacement:
        return displacement(row);
      case Method::normal:
        return below_one(normal_cdf(zero_sum_normal(row)));
      case Method::independent:
        break;
    }
    return own_uniform(row);
  }

 private:
  static constexpr std::size_t block = 64;

  static double below_one(double u) { return std::min(u, 1 - 0x1p-53); }

  // Up to a block of a Latin hypercube's entries. The rows are scrambled together, since the
  // processor could not predict which of them need another turn.
  void read_strata(std::uint64_t key, double* u, std::size_t count) const {
    std::array<std::uint64_t, block> rows, places, factors, terms, unfinished;
    for (std::size_t i = 0; i < count; ++i) {
      rows[i] = word_at(key, i);
      places[i] = places_ != nullptr ? places_[rows[i] % Shuffles::count] : chain_;
    }
    std::size_t left = places_ != nullptr ? 0 : count;
    for (std::size_t i = 0; i < left; ++i) {
      factors[i] = word_at(rows[i], 0);
      terms[i] = word_at(rows[i], 2);
      unfinished[i] = i;
    }
    while (left > 0) {
      const std::size_t before = std::exchange(left, 0);
      for (std::size_t j = 0; j < before; ++j) {
        const std::uint64_t i = unfinished[left] = unfinished[j];
        places[i] = scrambled(places[i], factors[i], terms[i]);
        left += places[i] >= k_ ? 1 : 0;
      }
    }
    for (std::size_t i = 0; i < count; ++i) {
      const auto stratum = static_cast<double>(rotated(places[i], rows[i]));
      u[i] = below_one((stratum + own_uniform(rows[i])) * width_);
    }
  }

  // The rules of inst/include/antithetic/couplings, for one chain.
  double hypercube(std::uint64_t row) const {
    double u = own_uniform(row);
    for (std::size_t step = 0; step < steps_; ++step, row = word_at(row, 1)) u = stratified(row, u);
    return below_one(u);
  }

  ANTITHETIC_INLINE double stratified(std::uint64_t row, double u) const {
    return (static_cast<double>(stratum(row)) + u) * width_;
  }

  double reflected(std::uint64_t row) const {
    const double v = to_unit(word_at(row, 3)), middle = static_cast<double>(k_ - 1) / 2;
    const auto place = static_cast<double>(stratum(row));
    const double outwards = std::abs(place - middle) < middle ? 1 - v : v;
    return below_one((place + (place > middle ? outwards : 1 - outwards)) * width_);
  }

  double displacement(std::uint64_t row) const {
    const std::uint64_t digits = word_at(row, 3);
    const auto i = static_cast<std::uint64_t>(stratum(row));
    // The fractional part of 2^(i - 1) r_1, where r_1 has the endless binary `digits`.
    const std::uint64_t doublings = i == 0 ? 0 : i - 1, skipped = doublings % 64;
    const std::uint64_t window = word_at(digits, doublings / 64) << skipped |
                                 word_at(digits, doublings / 64 + 1) >> 1U >> (63 - skipped);
    if (i == 0) return to_unit(window);
    return to_unit(i == k_ - 1 ? ~window : window + (std::uint64_t{1} << 63U));
  }

  // Splits a sum of zero between two halves of the k chains, and goes on splitting the half that
  // holds this chain.
  double zero_sum_normal(std::uint64_t row) const {
    std::uint64_t first = 0, count = k_, node = 1;
    double sum = 0;
    while (count > 1) {
      const std::uint64_t left = count / 2;
      const double share = static_cast<double>(left) / static_cast<double>(count);
      const double z = normal_from(to_unit(word_at(row, node)));
      const double part = sum * share + z * std::sqrt(static_cast<double>(left) * (1 - share));
      const bool in_left = chain_ < first + left;
      sum = in_left ? part : sum - part;
      count = in_left ? left : count - left;
      first += in_left ? 0 : left;
      node = 2 * node + (in_left ? 0 : 1);
    }
    return sum / std::sqrt(1 - width_);
  }

  // This chain's place in a random permutation, drawn from `row`. The final rotation makes the
  // place exactly uniform. So the shuffle affects the gain, and never the law.
  ANTITHETIC_INLINE std::int64_t stratum(std::uint64_t row) const {
    if (places_ != nullptr) return rotated(places_[row % Shuffles::count], row);
    std::uint64_t place = chain_;
    do {
      place = scrambled(place, word_at(row, 0), word_at(row, 2));
    } while (place >= k_);
    return rotated(place, row);
  }

  ANTITHETIC_INLINE std::int64_t rotated(std::uint64_t place, std::uint64_t row) const {
    place += ((row >> 32U) * k_ + (((row & 0xFFFFFFFFU) * k_) >> 32U)) >> 32U;
    return static_cast<std::int64_t>(std::min(place, place - k_));  // a negative would wrap round
  }

  // A random one-to-one map of the numbers with `bits_` bits. Repeated until it lands below k, it
  // permutes the chains.
  ANTITHETIC_INLINE std::uint64_t scrambled(std::uint64_t place, std::uint64_t factors,
                                            std::uint64_t terms) const {
    const std::uint64_t mask = (std::uint64_t{1} << bits_) - 1, half = (bits_ + 1) / 2;
    const auto round = [&](std::uint64_t slice) {
      place = (place * (factors >> slice | 1U) + (terms >> slice)) & mask;
      place ^= place >> half;
    };
    round(0);
    round(16);
    round(32);
    return place;
  }

  Method method_ = Method::independent;
  std::uint64_t k_ = 1, steps_ = 1, chain_ = 0, bits_ = 0;
  double width_ = 1;
  const std::uint8_t* places_ = nullptr;
};

// A column in which chains 2 j and 2 j + 1 hold u and 1 - u in every row. The pairs share out the
// distances from 1/2 by the coupling. If k is odd, the last chain is left by itself.
class MirroredColumn {
 public:
  MirroredColumn() = default;
  MirroredColumn(const Coupling& coupling, std::size_t chain)
      : chain_(chain), paired_(chain / 2 < coupling.k / 2) {
    pairs_ = paired_ ? Column({coupling.method, coupling.k / 2, coupling.steps}, chain / 2)
                     : Column(coupling.uncoupled(), chain);
  }

  double at(std::uint64_t row) const {
    const double u = pairs_.at(row);
    if (!paired_) return u;
    const bool upper = ((word_at(~row, chain_ / 2) ^ chain_) & 1U) != 0;
    return upper ? std::min(1 - u / 2, 1 - 0x1p-53) : u / 2;
  }

 private:
  Column pairs_;
  std::uint64_t chain_ = 0;
  bool paired_ = false;
};

}  // namespace antithetic
