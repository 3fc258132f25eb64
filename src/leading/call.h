// One call of a generator, as the leading directions see it.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "basis.h"
#include "bridge/numbers.h"
#include "covariates.h"
#include "numbers.h"
#include "sight.h"
#include "variates/laws.h"

namespace antithetic::leading {

// A call of sample(). The `items` are NULL if it picks from the numbers 1 to `population`.
struct Picking {
  std::size_t population;
  bool replace;
  const Numbers& weights;
  SEXP items;
};

// A stand-in's description of its call.
struct Request {
  std::size_t count = 0;
  const Law* law = nullptr;
  const std::array<Numbers, Law::most_parameters>* parameters = nullptr;
  const Picking* picking = nullptr;
  std::size_t cells = 0;  // the variates of each draw, if the draws are vectors

  // Parameter number `a` of each variate, or nothing if they all have the same.
  Values parameter(std::size_t a) const {
    if (law == nullptr || a >= law->parameters || (*parameters)[a].size() == 1) return {};
    const Numbers& given = (*parameters)[a];
    Values values(count);
    for (std::size_t i = 0, at = 0; i < count; ++i, at = at + 1 == given.size() ? 0 : at + 1) {
      values[i] = std::isfinite(given[at]) ? given[at] : 0;
    }
    const auto differs = [&](double x) { return x != values[0]; };
    return std::any_of(values.begin(), values.end(), differs) ? values : Values();
  }
};

// A call with fewer variates has no directions. Each of its variates is a leading number itself.
inline constexpr std::size_t shortest_with_directions = 8;

// At least half of the n dimensions are left for the remainder. The cost grows with the square of
// the number of directions, so a very long call gets few.
inline std::size_t most_directions(std::size_t n) {
  return std::min(n / 2, std::clamp<std::size_t>((std::size_t{1} << 18U) / n, 2, 16));
}

struct Call {
  Name name;
  const Request& request;
  const Sight& sight;
  LeadingNumbers& numbers;
  const Kernels& kernels;
  std::uint64_t own_key;  // of a stream that no other call or run shares

  Slot slot(Name within, Kind kind, std::size_t rank) const {
    return {name_within(name, within), name, kind, static_cast<std::uint32_t>(rank)};
  }

  // The covariates for n of the call's variates, which are either all of them or one column.
  Covariates covariates(std::size_t n) const {
    // Find a few spare covariates, since some will add nothing to those before them. A very long
    // call cannot afford that.
    Covariates found(n, n > std::size_t{1} << 16U ? 1 : most_directions(n) + 4);
    found.add_variables(sight);
    for (std::size_t a = 0; n == request.count && a < Law::most_parameters; ++a) {
      const Values values = request.parameter(a);
      if (!values.empty()) found.add_variable(name_within(0, a), values);
    }
    found.add_other_levels(sight);
    found.add_products(false);
    found.add_patterns();
    return found;
  }
};

}  // namespace antithetic::leading
