// Points further into the necks of some funnels than the chains have been, and the gradients there.
#pragma once

#include <RcppArmadillo.h>

#include <algorithm>
#include <cstddef>
#include <functional>

#include "funnels.h"
#include "points.h"
#include "target.h"

namespace antithetic {

// In the model's coordinates, with a row for each point.
struct Probes {
  arma::mat points, gradients;
};

// For each coordinate, the way in which it narrows most of its children: 1, -1 or 0.
inline arma::rowvec towards_necks(const Funnels& funnels, std::size_t dimension) {
  arma::rowvec votes(dimension, arma::fill::zeros);
  for (const Funnel& funnel : funnels) {
    const auto scale = std::find_if(funnel.terms.begin(), funnel.terms.end(), [](const auto& term) {
      return term.part == Funnel::u && term.parent != Funnel::no_parent;
    });
    if (scale != funnel.terms.end()) votes[scale->parent] += scale->coefficient > 0 ? 1 : -1;
  }
  return arma::sign(votes);
}

// Takes some of the `draws`, which are rows in the sampler's coordinates, and moves their scales by
// up to `depth` sds. Points that the model rejects are left out.
inline Probes probe_necks(const Funnels& funnels, const arma::mat& draws, double depth,
                          Target& model, const std::function<void()>& tick) {
  constexpr std::size_t count = 40;
  const std::size_t d = draws.n_cols;
  const arma::rowvec shift = depth * towards_necks(funnels, d) % arma::stddev(draws);
  Probes probes{arma::mat(count, d), arma::mat(count, d)};
  Points x(d, 1), gradient(d, 1);
  arma::uword kept = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const double share = static_cast<double>(i + 1) / count;
    arma::rowvec point = draws.row(i * draws.n_rows / count) + share * shift;
    for (const Funnel& funnel : funnels) {
      const Funnel::Local local = funnel.at({point.memptr(), 1});
      point[funnel.coordinate] = local.mean + local.sd * point[funnel.coordinate];
    }
    if (!point.is_finite()) continue;
    x.set(0, point.memptr());
    model.evaluate(x, gradient, nullptr);
    tick();
    probes.points.row(kept) = point;
    gradient.get(0, point.memptr());
    if (point.is_finite()) probes.gradients.row(kept++) = point;
  }
  return {probes.points.head_rows(kept), probes.gradients.head_rows(kept)};
}

}  // namespace antithetic
