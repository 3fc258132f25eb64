// The exact test for separation. Let the rows of A be +x for each success and -x for each failure.
// By Stiemke's lemma, either A d >= 0 for some d != 0 (the data are separated), or A'(1 + mu) = 0
// for some mu >= 0. When A'A = I, the least ||A'(1 + mu)|| is at least 1 in the first case, so
// non-negative least squares (Lawson and Hanson 1974) tells the two apart by a wide margin.
#pragma once

#include <algorithm>
#include <vector>

#include "design.h"

namespace antithetic {

// The rows with mu > 0, held as columns, with their QR decomposition.
class ActiveSet {
 public:
  explicit ActiveSet(const arma::vec& total)
      : total_(total), rows_(total.n_elem, 0), q_(total.n_elem, 0) {}

  // The part of A'1 that the active rows cannot cancel.
  arma::vec residual() const { return orthogonal_part(orthogonal_part(total_)); }

  // Adds a row, then drops those whose mu would turn negative. False if the row adds nothing.
  bool add(const arma::vec& row) {
    if (!append(row, 0)) return false;
    while (rows_.n_cols > 0) {
      const arma::vec best =
          arma::solve(arma::trimatu(r_), arma::vec(-q_.t() * total_), arma::solve_opts::fast);
      const arma::uvec negative = arma::find(best <= 0);
      if (negative.is_empty()) {
        mu_ = best;
        break;
      }
      const arma::vec room = mu_(negative) / (mu_(negative) - best(negative) + 1e-300);
      mu_ += room.min() * (best - mu_);
      drop(negative[room.index_min()]);
    }
    return true;
  }

 private:
  arma::vec orthogonal_part(const arma::vec& v) const {
    return q_.n_cols == 0 ? v : arma::vec(v - q_ * (q_.t() * v));
  }

  bool append(const arma::vec& row, double mu) {
    const arma::vec fresh = orthogonal_part(orthogonal_part(row));  // twice, against rounding
    const double length = arma::norm(fresh);
    if (length <= 1e-14 * arma::norm(row)) return false;
    const arma::uword m = rows_.n_cols;
    rows_.insert_cols(m, row);
    q_.insert_cols(m, fresh / length);
    r_.resize(m + 1, m + 1);
    r_.col(m) = q_.t() * row;
    mu_.resize(m + 1);
    mu_[m] = mu;
    return true;
  }

  // Givens rotations restore the triangle.
  void drop(arma::uword index) {
    rows_.shed_col(index);
    r_.shed_col(index);
    mu_.shed_row(index);
    for (arma::uword i = index; i < r_.n_cols; ++i) {
      const double length = std::hypot(r_(i, i), r_(i + 1, i));
      const double c = r_(i, i) / length, s = r_(i + 1, i) / length;
      const arma::mat rotation = {{c, s}, {-s, c}};
      r_.rows(i, i + 1) = rotation * r_.rows(i, i + 1);
      q_.cols(i, i + 1) = q_.cols(i, i + 1) * rotation.t();
    }
    r_.shed_row(r_.n_rows - 1);
    q_.shed_col(q_.n_cols - 1);
  }

  arma::vec total_, mu_;
  arma::mat rows_, q_, r_;
};

// A separating direction for the whitened design x, or an empty vector if there is none. Rows
// that cross the boundary by an angle below `tolerance` count as on it.
inline std::vector<double> separating_direction(const arma::mat& x, const arma::vec& successes,
                                                const arma::vec& failures, double tolerance) {
  arma::vec lengths(x.n_rows, arma::fill::zeros);
  for (arma::uword c = 0; c < x.n_cols; ++c) lengths += arma::square(x.col(c));
  lengths = arma::sqrt(lengths);

  ActiveSet active(x.t() * (successes - failures));
  for (arma::uword step = 0; step < 1000 + 50 * x.n_cols; ++step) {
    const arma::vec d = active.residual();
    if (arma::norm(d) < 0.5) return {};
    const arma::vec side = x * d;
    double worst = tolerance * arma::norm(d);
    arma::uword culprit = x.n_rows;
    for (arma::uword i = 0; i < x.n_rows; ++i) {
      const double misplaced = side[i] > 0 ? failures[i] : successes[i];
      if (misplaced > 0 && std::abs(side[i]) > worst * lengths[i]) {
        worst = std::abs(side[i]) / lengths[i];
        culprit = i;
      }
    }
    if (culprit == x.n_rows || !active.add(x.row(culprit).t() * (side[culprit] > 0 ? -1 : 1))) {
      return {d.begin(), d.end()};
    }
    if (x.n_elem > 100000) check_interrupt();
  }
  throw std::runtime_error(
      "The test for separation did not finish. Set `prior_sd`, which makes it unnecessary.");
}

}  // namespace antithetic
