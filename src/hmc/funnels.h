// A change of coordinates that undoes funnels. In a funnel, the spread of a coordinate x depends on
// others, its parents h. The chains move in z instead, where
//
//   x = a(h) + w b(h) + sqrt(w (1 - w)) c(h) + unit sqrt(w) z,   w = 1 / (1 + exp(2 u(h))),
//
// and a, b, c and u are linear. For a normal effect with normal data, whether it is written centred
// or not, this makes z exactly standard normal. The Jacobian is added to the density, so a poor fit
// can cost time but cannot change the posterior.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

namespace antithetic {

// One point's coordinates, which need not be adjacent.
struct Strided {
  double* first;
  std::size_t stride;
  double& operator[](std::size_t i) const { return first[i * stride]; }
};

// The rule for one coordinate.
struct Funnel {
  enum Part : std::uint8_t { a, b, c, u };
  static constexpr std::size_t no_parent = std::numeric_limits<std::size_t>::max();

  // Adds coefficient * (x[parent] - centre) to one of the linear parts, or else a constant.
  struct Term {
    Part part;
    std::size_t parent;
    double centre, coefficient;
    double input(Strided x) const { return parent == no_parent ? 1 : x[parent] - centre; }
  };

  // The rule at given values of the parents: x = mean + sd z.
  struct Local {
    double mean, sd, mean_by_u, log_sd_by_u;
    std::array<double, 3> weights;  // of a, b and c
  };

  Local at(Strided x) const {
    std::array<double, 4> sum{};
    for (const Term& term : terms) sum[term.part] += term.coefficient * term.input(x);
    const double odds = std::exp(-std::abs(sum[u])), norm = 1 / std::sqrt(1 + odds * odds);
    const double root_w = sum[u] > 0 ? odds * norm : norm, w = root_w * root_w;
    const double v = odds * norm * norm;
    return {sum[a] + w * sum[b] + v * sum[c],
            unit * root_w,
            v * ((2 * w - 1) * sum[c] - 2 * v * sum[b]),
            w - 1,
            {1, w, v}};
  }

  // The chain rule: adds to the parents' gradient what passes through x and the Jacobian, times
  // `sign`. `slope` is the gradient with respect to x.
  void pass_to_parents(const Local& local, double z, double slope, double sign,
                       Strided gradient) const {
    const double by_u = slope * local.mean_by_u + (1 + slope * local.sd * z) * local.log_sd_by_u;
    for (const Term& term : terms) {
      if (term.parent == no_parent) continue;
      const double by_part = term.part == u ? by_u : slope * local.weights[term.part];
      gradient[term.parent] += sign * term.coefficient * by_part;
    }
  }

  // Takes a point and its gradient from x to z, in place.
  void to_sampler(Strided point, Strided gradient) const {
    const Local local = at(point);
    point[coordinate] = (point[coordinate] - local.mean) / local.sd;
    pass_to_parents(local, point[coordinate], gradient[coordinate], 1, gradient);
    gradient[coordinate] *= local.sd;
  }

  // The reverse.
  void to_model(Strided point, Strided gradient) const {
    const Local local = at(point);
    gradient[coordinate] /= local.sd;
    pass_to_parents(local, point[coordinate], gradient[coordinate], -1, gradient);
    point[coordinate] = local.mean + local.sd * point[coordinate];
  }

  std::size_t coordinate;
  double unit;
  std::vector<Term> terms;
};

// A parent's rule comes before its children's.
using Funnels = std::vector<Funnel>;

}  // namespace antithetic
