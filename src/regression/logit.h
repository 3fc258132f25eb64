// The logistic regression's log posterior and gradient, for all k chains at once.
#pragma once

#include "design.h"

#include "bridge/hamiltonian.h"
#include "hmc/density_target.h"

#include <algorithm>
#include <memory>
#include <vector>

#include "row_sums.h"

namespace antithetic {

// Consecutive rows of the design, padded with rows of no trials.
struct Slice {
  Slice(const Design& design, arma::uword first) {
    const arma::span rows(first, std::min<arma::uword>(first + slice_rows, design.x.n_rows) - 1);
    x = design.x.rows(rows);
    successes = design.successes.rows(rows);
    trials = successes + design.failures.rows(rows);
    if (!design.offset.is_empty()) offset = design.offset.rows(rows);
    const arma::uword size = padded(x.n_rows);
    x.resize(size, x.n_cols);
    for (arma::vec* column : {&successes, &trials, &offset}) column->resize(size);
  }
  arma::mat x;
  arma::vec successes, trials, offset;
};

class LogitPosterior final : public Density {
 public:
  LogitPosterior(const Design& design, const std::vector<Slice>& slices, const Settings& settings,
                 const Crew& crew)
      : design_(design),
        slices_(slices),
        kernels_(settings.kernels),
        sums_(design.x.n_rows, settings.run.k() * (design.x.n_cols + 1), crew),
        residuals_(crew.size()) {}

  std::size_t n_state() const override { return design_.x.n_cols; }
  std::unique_ptr<Density> clone() const override {
    return std::make_unique<LogitPosterior>(*this);
  }

  // The gradient is X'(y - n p) plus the prior's pull.
  void evaluate(Batch& states, double* gradient, double* log_density) override {
    const arma::uword p = design_.x.n_cols, k = states.size;
    const arma::mat gamma(states.x, p, k, false, true);
    const double* sums = sums_.total([&](std::size_t s, double* total, std::size_t thread) {
      const Slice& slice = slices_[s];
      arma::mat& residuals = residuals_[thread];
      residuals = slice.x * gamma;
      for (arma::uword j = 0; j < k; ++j) {
        total[gamma.n_elem + j] +=
            kernels_.logistic({slice.successes.memptr(), slice.trials.memptr(),
                               slice.offset.memptr(), residuals.colptr(j), residuals.n_rows},
                              log_density != nullptr);
      }
      arma::mat score(total, p, k, false, true);
      score += slice.x.t() * residuals;
    });

    const arma::mat gap = design_.prior_mean - gamma.each_col();
    const arma::mat pull = design_.precision * gap;
    for (arma::uword i = 0; gradient != nullptr && i < gamma.n_elem; ++i) {
      gradient[i] = sums[i] + pull[i];
    }
    for (arma::uword j = 0; log_density != nullptr && j < k; ++j) {
      log_density[j] = sums[gamma.n_elem + j] - arma::dot(gap.col(j), pull.col(j)) / 2;
    }
  }

 private:
  const Design& design_;
  const std::vector<Slice>& slices_;
  const Kernels& kernels_;
  RowSums sums_;
  std::vector<arma::mat> residuals_;  // one for each thread
};

}  // namespace antithetic
