// Regressions on the Stein terms of all monomials up to some degree (Mira, Solgi and Imparato
// 2013). They cancel any polynomial of that degree when the density is normal.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "scores.h"

namespace antithetic::estimates {

// One set of values for each fold.
using ByFold = std::array<std::vector<double>, 2>;

class PolynomialFit {
 public:
  // The regression's rows are sums over `bundle` chains. Large bundles cost less, and fit what the
  // coupling leaves. `tick` is called often, and may throw.
  PolynomialFit(const Whitened& draws, const Folds& folds, std::size_t degree, std::size_t bundle,
                std::function<void()> tick)
      : draws_(draws), folds_(folds), bundle_(bundle), tick_(std::move(tick)) {
    monomials_.push_back({0, 0, 0});
    counts_.push_back(1);
    for (std::size_t first = 0; counts_.size() <= degree; first = counts_[counts_.size() - 2]) {
      for (std::size_t parent = first; parent < counts_.back(); ++parent) add_children(parent);
      counts_.push_back(monomials_.size());
    }
  }

  std::size_t degree() const { return counts_.size() - 1; }
  std::size_t bundle() const { return bundle_; }
  const std::vector<Monomial>& monomials() const { return monomials_; }

  // Regresses each estimand, a column of the bundles' sums, on the terms up to each degree from
  // `lowest` on. For each fold, the result has the slopes fitted on the other: for each degree, one
  // column for each estimand.
  ByFold fit(Panel estimands, std::size_t lowest) {
    const EstimateKernels& kernels = folds_.kernels().estimates;
    const std::size_t size = monomials_.size();
    ByFold slopes;
    for (std::size_t fold = 0; fold < 2; ++fold) {
      const bool factored = factors_.size() > fold;
      std::vector<double> gram(factored ? 0 : size * size), products(size * estimands.count);
      each_block(fold, bundle_, [&](Panel terms, std::size_t row, std::size_t rows) {
        if (!factored) kernels.add_cross_products(terms, terms, rows, gram.data());
        kernels.add_cross_products(terms, {estimands.data + row, estimands.stride, estimands.count},
                                   rows, products.data());
      });
      if (!factored) factors_.emplace_back(std::move(gram), size, folds_.kernels());
      for (std::size_t e = 0; e < estimands.count; ++e) {
        factors_[fold].forward(&products[e * size], size);
      }
      std::vector<double>& out = slopes[1 - fold];
      for (std::size_t g = lowest; g <= degree(); ++g) {
        for (std::size_t e = 0; e < estimands.count; ++e) {
          out.resize(out.size() + counts_[g]);
          factors_[fold].slopes(&products[e * size], counts_[g], &out[out.size() - counts_[g]]);
        }
      }
    }
    return slopes;
  }

  // The control variates that fit()'s slopes give, in the same order, summed over `bundle` chains.
  Table controls(const ByFold& slopes, std::size_t estimands, std::size_t lowest,
                 std::size_t bundle) const {
    Table out(folds_.rows(bundle), estimands * (degree() + 1 - lowest));
    for (std::size_t fold = 0; fold < 2; ++fold) {
      each_block(fold, bundle, [&](Panel terms, std::size_t row, std::size_t rows) {
        const double* weights = slopes[fold].data();
        for (std::size_t g = lowest; g <= degree(); ++g) {
          folds_.kernels().estimates.combine({terms.data, terms.stride, counts_[g]}, weights, rows,
                                             out.columns((g - lowest) * estimands, estimands, row));
          weights += counts_[g] * estimands;
        }
      });
    }
    return out;
  }

 private:
  // A monomial's coordinates never decrease, so each arises once.
  void add_children(std::size_t parent) {
    const Monomial last = monomials_[parent];
    for (std::size_t j = last.coordinate; j < draws_.dimension(); ++j) {
      monomials_.push_back({parent, j, parent > 0 && j == last.coordinate ? last.power + 1 : 0});
    }
  }

  // The terms cost less to compute again than to store.
  template <class F>
  void each_block(std::size_t fold, std::size_t bundle, const F& visit) const {
    const std::size_t width = folds_.width(), block = std::min<std::size_t>(256, width);
    const std::size_t parents = counts_[degree() - 1], fold_rows = folds_.fold_rows(bundle);
    const Table terms(block, monomials_.size());
    const Aligned scratch(2 * row_multiple * parents);
    for (std::size_t run = fold * fold_rows; run < (fold + 1) * fold_rows; run += width) {
      for (std::size_t i = 0; i < width; i += block) {
        tick_();
        const std::size_t rows = std::min(block, width - i), draw = run * bundle + i;
        folds_.kernels().estimates.polynomial_terms({{rows, bundle, width},
                                                     draws_.one_and_coordinates(draw),
                                                     draws_.score(draw),
                                                     monomials_.data(),
                                                     parents,
                                                     scratch.data(),
                                                     terms.from_row(0)});
        visit(terms.from_row(0), run + i, rows);
      }
    }
  }

  const Whitened& draws_;
  const Folds& folds_;
  std::size_t bundle_;
  std::function<void()> tick_;
  std::vector<Monomial> monomials_;  // by degree
  std::vector<std::size_t> counts_;  // of the monomials up to each degree
  std::vector<Cholesky> factors_;    // one for each fold
};

}  // namespace antithetic::estimates
