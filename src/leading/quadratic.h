// Fits an outcome by a few linear and quadratic terms in the slots, to see what it depends on.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "kernels/kernels.h"
#include "values.h"

namespace antithetic::leading {

// Centres x and scales it to a mean square of 1. A constant becomes 0, and gives false.
inline bool standardise(Values& x) {
  const auto n = static_cast<double>(x.size());
  const double mean = std::accumulate(x.begin(), x.end(), 0.0) / n;
  for (double& value : x) value -= mean;
  const double sd = std::sqrt(dot_of(x, x) / n);
  for (double& value : x) value = sd > 1e-9 ? value / sd : 0;
  return sd > 1e-9;
}

// y = b'x + x'Hx + noise, by forward selection. All the columns of x, and y, are standardised.
class QuadraticFit {
 public:
  static constexpr std::size_t none = SIZE_MAX;

  // The product of two slots, or the first alone if the second is `none`.
  struct Term {
    std::size_t first, second;
    Values values;
  };

  // The terms that any fit may choose from. Products join them as their factors are chosen.
  static std::vector<Term> single_terms(const std::vector<Values>& x) {
    std::vector<Term> terms;
    for (std::size_t i = 0; i < x.size(); ++i) {
      terms.push_back({i, none, x[i]});
      terms.push_back(product(x, i, i));
    }
    return terms;
  }

  QuadraticFit(const Kernels& kernels, const std::vector<Values>& x,
               const std::vector<Term>& singles, Values y)
      : kernels_(kernels), residual_(std::move(y)) {
    const auto runs = static_cast<double>(residual_.size());
    // A term that is only noise passes this hurdle in about one fit in 50.
    const double hurdle = 2 * std::log(static_cast<double>(singles.size())) + 5;
    std::vector<Term> products;
    while (chosen_.size() < std::min<std::size_t>(40, residual_.size() / 3)) {
      const Term* best = nullptr;
      double strongest = 0;
      for (const std::vector<Term>* terms : {&singles, &std::as_const(products)}) {
        for (const Term& term : *terms) {
          const double strength = std::abs(dot(term.values, residual_));
          if (strength > strongest) best = &term;
          strongest = std::max(strongest, strength);
        }
      }
      if (best == nullptr || !try_term(*best, hurdle, runs)) break;
      if (std::find(slots.begin(), slots.end(), best->first) != slots.end()) continue;
      const std::size_t added = best->first;
      for (const std::size_t other : slots) products.push_back(product(x, other, added));
      slots.push_back(added);
    }
  }

  // b b' + 2 H H, over the `slots`. Its trace is the share of y's variance that the fit explains,
  // and its leading eigenvector is the direction along which y varies most (Constantine 2015).
  std::vector<Values> sensitivity() const {
    const std::size_t p = slots.size();
    const auto place = [&](std::size_t slot) {
      return static_cast<std::size_t>(std::find(slots.begin(), slots.end(), slot) - slots.begin());
    };
    Values b(p);
    std::vector<Values> h(p, b), result = h;
    Values coefficients(chosen_.size());
    for (std::size_t t = chosen_.size(); t-- > 0;) {
      double rest = chosen_[t].along_y;
      for (std::size_t s = t + 1; s < chosen_.size(); ++s)
        rest -= chosen_[s].parts[t] * coefficients[s];
      coefficients[t] = rest / chosen_[t].parts[t];
      const std::size_t i = place(chosen_[t].first);
      if (chosen_[t].second == none) {
        b[i] = coefficients[t];
        continue;
      }
      // Terms are standardised, and a normal's square has the sd sqrt(2).
      const std::size_t j = place(chosen_[t].second);
      h[i][j] = h[j][i] = coefficients[t] / (i == j ? std::sqrt(2.0) : 2);
    }
    for (std::size_t i = 0; i < p; ++i) {
      for (std::size_t j = 0; j < p; ++j) result[i][j] = b[i] * b[j] + 2 * dot(h[i], h[j]);
    }
    return result;
  }

  std::vector<std::size_t> slots;  // those in the chosen terms

 private:
  // One column of the QR decomposition of the chosen terms.
  struct Chosen {
    std::size_t first, second;
    Values direction, parts;
    double along_y;
  };

  static Term product(const std::vector<Values>& x, std::size_t a, std::size_t b) {
    Term term{a, b, x[a]};
    for (std::size_t i = 0; i < term.values.size(); ++i) term.values[i] *= x[b][i];
    standardise(term.values);
    return term;
  }

  double dot(const Values& a, const Values& b) const {
    return kernels_.dot(a.data(), b.data(), a.size());
  }

  // Keeps the term if its squared t statistic passes the `hurdle`, and it explains enough to
  // matter.
  bool try_term(const Term& term, double hurdle, double runs) {
    Chosen next{term.first, term.second, term.values, {}, 0};
    Values& q = next.direction;
    for (const Chosen& earlier : chosen_) {
      next.parts.push_back(dot(earlier.direction, q));
      kernels_.add_multiple(-next.parts.back(), earlier.direction.data(), q.size(), q.data());
    }
    next.parts.push_back(std::sqrt(dot(q, q)));
    if (next.parts.back() < 0.1 * std::sqrt(runs)) return false;
    for (double& value : q) value /= next.parts.back();
    next.along_y = dot(q, residual_);
    const double explained = next.along_y * next.along_y;
    const double freedom = runs - static_cast<double>(chosen_.size()) - 2;
    const double noise = (dot(residual_, residual_) - explained) / freedom;
    if (explained < hurdle * noise || explained < 5e-4 * runs) return false;
    kernels_.add_multiple(-next.along_y, q.data(), q.size(), residual_.data());
    chosen_.push_back(std::move(next));
    return true;
  }

  const Kernels& kernels_;
  Values residual_;
  std::vector<Chosen> chosen_;
};

}  // namespace antithetic::leading
