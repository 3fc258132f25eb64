// What `.Random.seed` holds while a run is coupled. R copies it in and out, as for any generator.
#pragma once

#include <Rcpp.h>
#include <antithetic/coupling.h>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>

#include "variates/column.h"

namespace antithetic {

struct Seed {
  // R's code for its user-supplied uniforms and normals, with sampling by rounding. R's default way
  // to sample takes the low bits of a uniform, which are not coupled.
  static constexpr int kinds = 305;

  // Which run this seed belongs to, and where that run has reached in its history.
  std::uint64_t run, stream, position;

  // A simple stream, which needs nothing but these numbers. So it can be drawn again after its run,
  // as boot.ci() does with the seed that boot() stores.
  std::uint64_t key, normals, uniforms;
  std::uint32_t method, steps, k, chain;

  static Seed at_start(std::uint64_t run, std::uint64_t key, const Coupling& coupling,
                       std::size_t chain) {
    Seed seed{};
    seed.run = run;
    seed.key = key;
    seed.method = static_cast<std::uint32_t>(coupling.method);
    seed.steps = static_cast<std::uint32_t>(coupling.steps);
    seed.k = static_cast<std::uint32_t>(coupling.k);
    seed.chain = static_cast<std::uint32_t>(chain);
    return seed;
  }

  static constexpr int words() { return sizeof(Seed) / sizeof(int); }

  // Uniforms are counted from the last normal. So a run that takes extra uniforms is back in step
  // at its next normal.
  std::uint64_t next_key(bool normal) {
    if (!normal) return word_at(~key, normals) + uniforms++ * word_spacing;
    uniforms = 0;
    return key + normals++ * word_spacing;
  }

  void restart_simple_stream(std::uint64_t new_key) {
    key = new_key;
    normals = uniforms = 0;
  }

  // The fields are checked, since a user can put any numbers in `.Random.seed`.
  Column column() const {
    const bool valid = method <= static_cast<std::uint32_t>(Method::sorted) && steps <= 1000 &&
                       chain < k && k <= 1U << 16U;
    return valid ? Column({static_cast<Method>(method), k, steps}, chain) : Column();
  }

  SEXP to_r() const {
    SEXP value = Rf_allocVector(INTSXP, 1 + words());
    INTEGER(value)[0] = kinds;
    std::memcpy(INTEGER(value) + 1, this, sizeof(Seed));
    return value;
  }

  static std::optional<Seed> from_r(SEXP value) {
    if (TYPEOF(value) != INTSXP || XLENGTH(value) != 1 + words() || INTEGER(value)[0] != kinds) {
      return std::nullopt;
    }
    Seed seed{};
    std::memcpy(&seed, INTEGER(value) + 1, sizeof(Seed));
    return seed;
  }
};

// The seed that R copies `.Random.seed` into and out of.
inline Seed live_seed{};

// The counter for draws that are made on other threads than R's.
inline std::atomic<std::uint64_t> threads_key{0};

}  // namespace antithetic
