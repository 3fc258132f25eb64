// A stream of random numbers depends on its address alone, not on what was drawn before. So
// threads, workers and vector width cannot change it, and the past can be replayed without storage.
#pragma once

#include <threefry.h>

#include <array>
#include <cstddef>
#include <cstdint>

namespace antithetic {

enum class Purpose : std::uint8_t { update, normal, start, accept, retry, lattice, jitter, child };

struct Address {
  std::uint64_t key = 0;
  std::uint64_t group = 0;
  Purpose purpose = Purpose::update;
  std::uint64_t block = 0;
  std::uint64_t time = 0;

  Address with(Purpose other) const { return {key, group, other, block, time}; }
  Address at(std::uint64_t new_block, std::uint64_t new_time) const {
    return {key, group, purpose, new_block, new_time};
  }
};

inline std::array<std::uint64_t, 4> digest(const Address& address) {
  sitmo::threefry_engine<std::uint64_t, 64, 20> cipher(address.key);
  cipher.set_counter(address.time, address.block, address.group,
                     static_cast<std::uint64_t>(address.purpose));
  return {cipher(), cipher(), cipher(), cipher()};
}

// SplitMix64 (Steele, Lea and Flood 2014).
inline std::uint64_t split_mix(std::uint64_t& counter) {
  std::uint64_t z = counter += 0x9E3779B97F4A7C15U;
  z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
  z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
  return z ^ (z >> 31U);
}

// Every CPU runs the same eight generators, however many of them fit in one register.
inline constexpr std::size_t stream_lanes = 8;

inline constexpr std::size_t padded(std::size_t rows) {
  return (rows + stream_lanes - 1) / stream_lanes * stream_lanes;
}

// The state of eight xoshiro256++ generators. Row i of a block of variates comes from lane i % 8.
struct Stream {
  explicit Stream(const Address& address) {
    std::array<std::uint64_t, 4> seeds = digest(address);
    for (std::size_t i = 0; i < seeds.size(); ++i) {
      for (std::uint64_t& lane : words[i]) lane = split_mix(seeds[i]);
    }
  }
  std::array<std::array<std::uint64_t, stream_lanes>, 4> words;
};

// For the few uniforms that are drawn one at a time.
class ScalarStream {
 public:
  explicit ScalarStream(const Address& address) : counter_(digest(address)[0]) {}
  double uniform() { return (static_cast<double>(split_mix(counter_) >> 12U) + 0.5) * 0x1p-52; }

 private:
  std::uint64_t counter_;
};

}  // namespace antithetic
