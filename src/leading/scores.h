// Builds the normal scores of a call around its leading numbers.
//
// A vector z of n independent standard normals is made of independent parts: its projections on p
// orthonormal directions, which are standard normals; the squared length of the remainder, which is
// chi-square with n - p degrees of freedom; and the direction of the remainder. So to replace any
// part by an independent draw from that part's law leaves the law of z as it was.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "basis.h"
#include "call.h"
#include "shapes.h"
#include "variates/monotone.h"

namespace antithetic::leading {

inline void replace_parts(const Call& call, Name part, const Basis& basis, double* z,
                          std::size_t n) {
  Values projections;
  for (const Covariate& direction : basis.directions()) {
    const Slot slot =
        call.slot(name_within(part, direction.name), Kind::projection, projections.size());
    projections.push_back(call.numbers.take_or(slot, basis.take_off(direction.values, z)));
  }

  const Slot length = call.slot(~part, Kind::length, 1);
  const auto freedom = static_cast<double>(n - basis.size());
  double square = call.kernels.dot(z, z, n);
  if (const std::optional<double> score = call.numbers.take(length.name)) {
    const double wanted =
        2 * gamma_from_score(freedom / 2, *score, to_unit(word_at(call.own_key, part)));
    const double scale = std::sqrt(wanted / square);
    for (std::size_t i = 0; i < n; ++i) z[i] *= scale;
    square = wanted;
  }
  // The cube root of a chi-square is nearly normal (Wilson and Hilferty 1931).
  call.numbers.observe(length, (std::cbrt(square / freedom) - 1) * std::sqrt(4.5 * freedom));

  basis.add_along(projections, z);
  // Only the first three columns or levels have shapes, since more would crowd out all other slots.
  if (Shapes::suit(n) && part < 3 && call.numbers.concern_shapes(call.name)) {
    Shapes(call, part, basis, n).lead(projections, std::sqrt(square), z);
  }
}

// A call that fills a matrix is treated as one call for each column. Each column has the earlier
// ones as covariates.
inline void lead_columns(const Call& call, std::size_t columns, bool interleaved, double* z) {
  const std::size_t n = call.request.count / columns;
  const Covariates shared = call.covariates(n);
  std::vector<Covariate> done;
  for (std::size_t c = 0; c < columns; ++c) {
    const auto at = [&](std::size_t i) -> double& {
      return z[interleaved ? i * columns + c : c * n + i];
    };
    Values column(n);
    for (std::size_t i = 0; i < n; ++i) column[i] = at(i);
    Basis basis(call.kernels, n,
                std::min(most_directions(n), std::max<std::size_t>(48 / columns, 4)));
    basis.add(done);
    basis.add(shared.all());
    replace_parts(call, c, basis, column.data(), n);
    for (std::size_t i = 0; i < n; ++i) at(i) = column[i];
    done.push_back({name_within(1, c), std::move(column)});
  }
}

// Groups of variates that differ in spread or shape each get a length of their own.
inline void lead_levels(const Call& call, const Levels& levels, double* z) {
  const Covariates shared = call.covariates(call.request.count);
  for (std::size_t level = 0; level < levels.count; ++level) {
    const auto part_of = [&](const double* values) {
      Values part;
      for (std::size_t i = 0; i < levels.of.size(); ++i) {
        if (levels.of[i] == level) part.push_back(values[i]);
      }
      return part;
    };
    Values scores = part_of(z);
    const std::size_t n = scores.size();
    if (n < 3) continue;
    Basis basis(call.kernels, n, most_directions(n));
    for (const Covariate& x : shared.all()) basis.add({x.name, part_of(x.values.data())});
    replace_parts(call, level, basis, scores.data(), n);
    for (std::size_t i = 0, j = 0; j < n; ++i) {
      if (levels.of[i] == level) z[i] = scores[j++];
    }
  }
}

// The parameter that sets a variate's spread or shape, which is not a normal's mean.
inline Values shape_of(const Request& request) {
  const std::size_t first = request.law != nullptr && request.law->is_normal() ? 1 : 0;
  for (std::size_t a = Law::most_parameters; a-- > first;) {
    Values values = request.parameter(a);
    if (!values.empty()) return values;
  }
  return {};
}

// `z` holds independent standard normals, before and after.
inline void lead_scores(const Call& call, const SitePlan& site, double* z) {
  const Request& request = call.request;
  const std::size_t n = request.count, columns = request.cells > 0 ? request.cells : site.columns;
  if (columns > 1 && columns <= 16 && n % columns == 0 && n / columns >= 4) {
    return lead_columns(call, columns, request.cells > 0 || site.interleaved != 0, z);
  }
  Values shape = shape_of(request);
  const Levels levels(shape.data(), shape.size(), std::min<std::size_t>(6, n / 4));
  if (levels.count > 1) return lead_levels(call, levels, z);
  // A sum of variates weighs each score by its variate's sd.
  if (request.law != nullptr && request.law->is("poisson")) {
    for (double& mean : shape) mean = std::sqrt(mean);
  } else if (request.law == nullptr || !request.law->is("normal")) {
    shape.clear();
  }
  Basis basis(call.kernels, n, most_directions(n), shape);
  if (!shape.empty()) {
    // The weights of a mean that makes the best use of unequal sds, as in a meta-analysis.
    for (double& sd : shape) sd = sd > 0 ? 1 / (sd * sd) : 0;
    basis.add({name_within(4, 0), std::move(shape)});
  }
  basis.add(call.covariates(n).all());
  replace_parts(call, 0, basis, z, n);
}

}  // namespace antithetic::leading
