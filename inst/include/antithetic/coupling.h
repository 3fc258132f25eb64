// What a coupling is, and the signature of the routines that draw from one.
#pragma once

#include <cstddef>
#include <cstdint>

#include "stream.h"

namespace antithetic {

enum class Method : std::uint8_t {
  ilhs,
  lhs,
  reflected,
  displacement,
  normal,
  independent,
  sorted
};

struct Coupling {
  Method method = Method::independent;
  std::size_t k = 1;
  std::size_t steps = 1;

  // The coupling for normal innovations that go with these uniforms.
  Coupling for_normals() const {
    return {method == Method::independent ? Method::independent : Method::normal, k, 1};
  }
  Coupling uncoupled() const { return {Method::independent, k, 1}; }
  std::size_t scratch_size() const { return k * stream_lanes; }
};

// Independent rows of k coupled variates: chain j's are values[j * rows + i].
struct Block {
  double* values;
  std::size_t rows;  // a multiple of stream_lanes
  double* scratch;   // Coupling::scratch_size() values
};

using Fill = void (*)(const Coupling&, Stream&, const Block&);

}  // namespace antithetic
