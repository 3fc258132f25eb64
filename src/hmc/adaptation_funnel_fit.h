// Fits the rule of funnels.h to one coordinate. It minimises the sum over some points of
// (z + g_z)^2, the same Fisher divergence as the metric does. For a normal effect that is 0 at the
// right rule wherever the points lie, so they need not be draws from the posterior.
#pragma once

#include <RcppArmadillo.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "adaptation_balance.h"
#include "funnels.h"
#include "kernels/kernels.h"

namespace antithetic {

// A coordinate that others may depend on, with its draws less `centre` and over `sd`.
struct Parent {
  std::size_t coordinate;
  double centre, sd;
  arma::vec draws;
};

// Which parent some values rise or fall with most clearly.
struct Trend {
  std::size_t parent = 0;
  double slope = 0, squared_score = 0;

  Trend(const arma::vec& values, const std::vector<Parent>& parents, const Kernels& kernels,
        std::size_t except = Funnel::no_parent) {
    const arma::vec centred = values - arma::mean(values);
    const double squares = arma::dot(centred, centred), n = static_cast<double>(values.n_elem);
    for (std::size_t j = 0; j < parents.size(); ++j) {
      const double sum = kernels.dot(centred.memptr(), parents[j].draws.memptr(), values.n_elem);
      if (parents[j].coordinate == except || !(sum * sum > squared_score * squares)) continue;
      parent = j;
      slope = sum / n;
      squared_score = sum * sum / squares;
    }
  }

  // Beyond chance, among some tens of parents.
  bool is_clear() const { return squared_score > 14; }
};

class FunnelFit {
 public:
  // `points` and `gradients` have a row for each draw.
  FunnelFit(arma::mat& points, const arma::mat& gradients, std::size_t coordinate,
            const std::vector<Parent>& parents, const Kernels& kernels)
      : points_(points),
        x_(points.col(coordinate)),
        g_(gradients.col(coordinate)),
        parents_(parents),
        kernels_(kernels),
        n_(points.n_rows),
        locals_(n_),
        // Without terms in u, w is a half.
        rule_{coordinate, std::sqrt(2 * static_cast<double>(n_) / arma::dot(g_, g_)), {}} {}

  // Nothing if the coordinate's spread does not depend on the parents.
  std::optional<Funnel> run() {
    if (!std::isfinite(rule_.unit) || !(rule_.unit > 0)) return {};
    evaluate();
    choose_mean({Funnel::a});
    if (!add_scale_parent()) return {};
    for (int round = 0; round < 3; ++round) {
      choose_mean({Funnel::a, Funnel::b, Funnel::c});
      descend();
      if (round < 2) add_scale_parent();
    }
    if (!std::isfinite(evaluate())) return {};
    return rule_;
  }

  // The first `n_draws` points are the draws that `rule` was fitted to, and the rest lie in the
  // neck. The rule is changed to suit those too, unless the draws would then fit clearly worse.
  Funnel extend(const Funnel& rule, arma::uword n_draws) {
    rule_ = rule;
    const double before = evaluate(), at_draws = criterion(n_draws);
    const auto draws = static_cast<double>(n_draws), others = static_cast<double>(n_ - n_draws);
    if (!std::isfinite(before) || (before - at_draws) / others < at_draws / draws + 0.02) {
      return rule;
    }
    for (int round = 0; round < 3; ++round) {
      choose_mean({Funnel::a, Funnel::b, Funnel::c});
      descend();
    }
    const bool better = evaluate() < before && criterion(n_draws) < 1.05 * at_draws + 0.02 * draws;
    return better ? rule_ : rule;
  }

 private:
  static constexpr std::size_t most_mean_terms = 10;

  Strided draw(arma::uword i) const { return {points_.memptr() + i, n_}; }
  double z(arma::uword i) const { return (x_[i] - locals_[i].mean) / locals_[i].sd; }
  double g_z(arma::uword i) const { return g_[i] * locals_[i].sd; }
  double dot(const double* a, const double* b) const { return kernels_.dot(a, b, n_); }

  // Over the first `count` points.
  double criterion(arma::uword count) const {
    double sum = 0;
    for (arma::uword i = 0; i < count; ++i) sum += (z(i) + g_z(i)) * (z(i) + g_z(i));
    return sum;
  }

  // Updates `locals_`, and returns the criterion.
  double evaluate() {
    for (arma::uword i = 0; i < n_; ++i) locals_[i] = rule_.at(draw(i));
    return criterion(n_);
  }

  // For a normal, |z / g_z| is the square of the factor by which the sd is out. Its logarithm has
  // light tails even in the neck.
  bool add_scale_parent() {
    arma::vec log_error(n_);
    for (arma::uword i = 0; i < n_; ++i) {
      log_error[i] = std::log((std::abs(z(i)) + 1e-9) / (std::abs(g_z(i)) + 1e-9)) / 2;
    }
    const Trend trend(log_error, parents_, kernels_);
    if (!trend.is_clear() || std::abs(trend.slope) < 0.02) return false;
    const Parent& parent = parents_[trend.parent];
    bool first = true;
    for (const Funnel::Term& term : rule_.terms) {
      if (term.part == Funnel::u && term.parent == parent.coordinate) return false;
      first = first && term.part != Funnel::u;
    }
    if (first) {
      rule_.unit *= std::exp(arma::mean(log_error));
      rule_.terms.push_back({Funnel::u, Funnel::no_parent, 0, 0});
    }
    // At u = 0, the log sd falls half as fast as u rises.
    const double slope = first ? -2 * trend.slope / parent.sd : 0;
    rule_.terms.push_back({Funnel::u, parent.coordinate, parent.centre, slope});
    evaluate();
    return true;
  }

  // Given the sd, the mean is a least-squares fit to x + sd^2 g. Its terms are chosen one by one.
  void choose_mean(const std::vector<Funnel::Part>& parts) {
    std::vector<Funnel::Term> terms;
    arma::mat columns(n_, parts.size() * (1 + parents_.size()));
    for (const Funnel::Part part : parts) {
      const arma::uword constant = terms.size();
      for (arma::uword i = 0; i < n_; ++i) {
        columns(i, constant) = locals_[i].weights[part] / locals_[i].sd;
      }
      terms.push_back({part, Funnel::no_parent, 0, 1});
      for (const Parent& parent : parents_) {
        columns.col(terms.size()) = columns.col(constant) % parent.draws;
        terms.push_back({part, parent.coordinate, parent.centre, 1 / parent.sd});
      }
    }
    const double origin = arma::mean(x_);
    arma::vec response(n_);
    for (arma::uword i = 0; i < n_; ++i) response[i] = (x_[i] - origin) / locals_[i].sd + g_z(i);
    const auto of_mean = [](const Funnel::Term& term) { return term.part != Funnel::u; };
    rule_.terms.erase(std::remove_if(rule_.terms.begin(), rule_.terms.end(), of_mean),
                      rule_.terms.end());
    for (const auto& [column, coefficient] : forward_selection(columns, response)) {
      rule_.terms.push_back(terms[column]);
      rule_.terms.back().coefficient *= coefficient + (column == 0 ? origin : 0);
    }
    evaluate();
  }

  // Starts with column 0, and adds the best column for as long as its gain is beyond chance.
  std::vector<std::pair<arma::uword, double>> forward_selection(const arma::mat& columns,
                                                                const arma::vec& response) const {
    // What is left of each column's squares, and of its product with the response.
    arma::vec squares(columns.n_cols), products(columns.n_cols);
    for (arma::uword c = 0; c < columns.n_cols; ++c) {
      squares[c] = dot(columns.colptr(c), columns.colptr(c));
      products[c] = dot(columns.colptr(c), response.memptr());
    }
    // Columns that nearly cancel would fit these points, and go wild beyond them.
    const arma::vec least_squares = 1e-4 * squares;
    const auto n = static_cast<double>(n_);
    double residual = dot(response.memptr(), response.memptr());
    std::vector<std::pair<arma::uword, double>> chosen;
    std::vector<arma::vec> factor;  // the columns of a Cholesky factor
    for (arma::uword next = 0; next < columns.n_cols && chosen.size() < most_mean_terms;) {
      arma::vec along(columns.n_cols);
      for (arma::uword c = 0; c < columns.n_cols; ++c) {
        along[c] = dot(columns.colptr(c), columns.colptr(next));
      }
      for (const arma::vec& earlier : factor) along -= earlier[next] * earlier;
      const double length = std::sqrt(squares[next]), explained = products[next] / length;
      along /= length;
      squares -= arma::square(along);
      products -= explained * along;
      residual -= explained * explained;
      factor.push_back(along);
      chosen.emplace_back(next, explained);
      double best = std::max(14 * residual / n, 1e-3 * n);
      next = columns.n_cols;
      for (arma::uword c = 0; c < columns.n_cols; ++c) {
        if (!(squares[c] > least_squares[c] && products[c] * products[c] > best * squares[c]))
          continue;
        best = products[c] * products[c] / squares[c];
        next = c;
      }
    }
    for (std::size_t i = chosen.size(); i-- > 0;) {
      for (std::size_t j = i + 1; j < chosen.size(); ++j) {
        chosen[i].second -= factor[i][chosen[j].first] * chosen[j].second;
      }
      chosen[i].second /= factor[i][chosen[i].first];
    }
    return chosen;
  }

  // A weak prior keeps u from bending sharply where there are few draws. It is a precision for each
  // coefficient, and then for the log of the unit.
  arma::vec prior_precisions(double noise) const {
    arma::vec precisions(rule_.terms.size() + 1, arma::fill::zeros);
    for (std::size_t t = 0; t < rule_.terms.size(); ++t) {
      if (rule_.terms[t].part != Funnel::u) continue;
      precisions[t] = noise;
      for (const Parent& parent : parents_) {
        if (parent.coordinate == rule_.terms[t].parent) precisions[t] *= 10 * parent.sd * parent.sd;
      }
    }
    return precisions;
  }

  arma::vec parameters() const {
    arma::vec values(rule_.terms.size() + 1);
    for (std::size_t t = 0; t < rule_.terms.size(); ++t) values[t] = rule_.terms[t].coefficient;
    values.back() = std::log(rule_.unit);
    return values;
  }

  void set_parameters(const arma::vec& values) {
    for (std::size_t t = 0; t < rule_.terms.size(); ++t) rule_.terms[t].coefficient = values[t];
    rule_.unit = std::exp(values.back());
  }

  // The derivatives of z + g_z by the parameters, and in the last column its value.
  arma::mat linearised() const {
    const std::size_t count = rule_.terms.size();
    arma::mat result(n_, count + 2);
    for (arma::uword i = 0; i < n_; ++i) {
      const Funnel::Local& local = locals_[i];
      const double by_log_sd = g_z(i) - z(i), by_mean = -1 / local.sd;
      const double by_u = by_log_sd * local.log_sd_by_u + by_mean * local.mean_by_u;
      for (std::size_t t = 0; t < count; ++t) {
        const Funnel::Term& term = rule_.terms[t];
        const double by_part = term.part == Funnel::u ? by_u : by_mean * local.weights[term.part];
        result.at(i, t) = by_part * term.input(draw(i));
      }
      result.at(i, count) = by_log_sd;
      result.at(i, count + 1) = z(i) + g_z(i);
    }
    return result;
  }

  // Gauss-Newton steps in all the parameters, halved until they help.
  void descend() {
    double misfit = evaluate();
    for (int iteration = 0; iteration < 5; ++iteration) {
      const arma::vec from = parameters();
      const arma::vec prior = prior_precisions(misfit / static_cast<double>(n_));
      const auto penalty = [&](const arma::vec& at) { return arma::dot(prior, arma::square(at)); };
      const arma::mat columns = linearised();
      arma::mat information(from.n_elem, from.n_elem), step = prior % from;
      for (arma::uword a = 0; a < from.n_elem; ++a) {
        for (arma::uword b = 0; b <= a; ++b) {
          information(a, b) = information(b, a) = dot(columns.colptr(a), columns.colptr(b));
        }
        information(a, a) = information(a, a) * (1 + 1e-8) + prior[a];
        step[a] += dot(columns.colptr(a), columns.colptr(from.n_elem));
      }
      if (!information.is_finite() || !solve_leading(information, step)) return;
      const double before = misfit + penalty(from);
      double after = before;
      for (const double share : {1.0, 0.4, 0.1, 0.0}) {
        set_parameters(share > 0 ? arma::vec(from - share * step) : from);
        misfit = evaluate();
        after = misfit + penalty(parameters());
        if (after < before) break;
      }
      if (!(after < 0.98 * before)) return;
    }
  }

  arma::mat& points_;
  const arma::vec x_, g_;
  const std::vector<Parent>& parents_;
  const Kernels& kernels_;
  arma::uword n_;
  std::vector<Funnel::Local> locals_;
  Funnel rule_;
};

}  // namespace antithetic
