// Gaussian elimination of the group effects from their sparse precision matrix Q, level by level.
// It gives each level's distribution given the levels after it. It keeps every entry in the columns
// of the last `n_dense` effects; elsewhere it keeps only those that Q has, so that its size stays
// linear. That is exact for nested terms, and for crossed ones it preconditions the solver below.
//
// Those columns must be kept whole. A shift in one factor's effects can undo a shift in another's.
// If the dense block kept only some of its entries with earlier effects, it could be wrong a
// thousandfold in that direction.
//
// A term with a basis has an entry for every pair of effects. Most are negligible, and are dropped.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace antithetic {

// A symmetric matrix with both triangles stored, column by column.
struct SparseSymmetric {
  std::size_t size;
  const int *start, *index;
  const double* value;
};

class Elimination {
 public:
  struct Factor {
    std::size_t q, n_levels;
    bool has_basis;
    std::vector<double> prior;  // the q x q precision of one level's effects
  };
  // One effect's row of the upper block-triangular matrix. It starts with its own level's effects.
  struct Row {
    std::size_t first, q;  // of its level
    const double* prior;   // its row of the level's prior
    std::vector<std::int32_t> index;
    std::vector<double> value;     // without the prior
    std::vector<double> cholesky;  // the same row of F, where F'F is nearly Q
  };

  // Q is `data` plus the priors, which must outlive this object. `tick` may throw to stop.
  template <class Tick>
  Elimination(const SparseSymmetric& data, const std::vector<Factor>& factors, std::size_t n_dense,
              const Tick& tick)
      : data_(data), place_(data.size, absent), users_(data.size) {
    rows_.reserve(data.size);
    for (const Factor& factor : factors) {
      for (std::size_t i = 0; i < factor.n_levels * factor.q; ++i) {
        effects_.push_back({factor.prior[i % factor.q * (factor.q + 1)], factor.has_basis});
      }
    }
    for (const Factor& factor : factors) {
      for (std::size_t j = 0; j < factor.n_levels; ++j) {
        // The first factor's rows gain no entries, since nothing comes before them.
        eliminate(factor, &factor == factors.data() ? data.size : data.size - n_dense);
        tick();
      }
    }
  }

  // Each level given the later ones: the data's `information` and the `covariance`, q x q for each
  // level, and the sparse rows of its entries for later effects.
  struct Conditionals {
    std::vector<double> information, covariance, value;
    std::vector<std::int32_t> start{0}, index;
  };

  Conditionals conditionals() const {
    Conditionals all;
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      const Row& row = rows_[r];
      for (std::size_t l = 0; l < row.index.size(); ++l) {
        if (l < row.q) {
          all.information.push_back(row.value[l]);
        } else if (row.value[l] != 0) {
          all.index.push_back(row.index[l]);
          all.value.push_back(row.value[l]);
        }
      }
      all.start.push_back(static_cast<std::int32_t>(all.index.size()));
      all.covariance.resize(all.information.size());
      covariance_column(r, &all.covariance[all.covariance.size() - row.q]);
    }
    return all;
  }

  // The matrices below have one row for each effect, stored row by row, and `m` columns.
  using Matrix = std::vector<double>;

  // Solves Q x = b by preconditioned conjugate gradients, all columns at once.
  template <class Tick>
  Matrix solve(Matrix residual, std::size_t m, const Tick& tick) const {
    Matrix x(residual.size()), direction = precondition(residual, m);
    const std::vector<double> initial = column_products(residual, direction, m);
    std::vector<double> size = initial;
    for (int iteration = 0; iteration < 1000; ++iteration) {
      const Matrix image = times_precision(direction, m);
      const std::vector<double> step = ratios(size, column_products(direction, image, m));
      for_entries(m, [&](std::size_t i, std::size_t c) {
        x[i] += step[c] * direction[i];
        residual[i] -= step[c] * image[i];
      });
      const Matrix guess = precondition(residual, m);
      const std::vector<double> next = column_products(residual, guess, m);
      const std::vector<double> left = ratios(next, initial), keep = ratios(next, size);
      if (*std::max_element(left.begin(), left.end()) < 1e-12) break;
      for_entries(m, [&](std::size_t i, std::size_t c) {
        direction[i] = guess[i] + keep[c] * direction[i];
      });
      size = next;
      tick();
    }
    return x;
  }

  // The block-triangular matrix, with the priors, times x.
  Matrix times_rows(const Matrix& x, std::size_t m) const {
    Matrix result = times_prior(x, m);
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      for (std::size_t l = 0; l < rows_[r].index.size(); ++l) {
        add_row(rows_[r].value[l], &x[rows_[r].index[l] * m], &result[r * m], m);
      }
    }
    return result;
  }

 private:
  static constexpr std::size_t absent = SIZE_MAX;

  std::vector<std::int32_t> pattern(std::size_t first, std::size_t q,
                                    std::size_t first_dense) const {
    std::vector<std::int32_t> index;
    for (std::size_t i = first; i < first + q; ++i) index.push_back(static_cast<std::int32_t>(i));
    for (std::size_t i = std::max(first_dense, first); i < data_.size; ++i) {
      index.push_back(static_cast<std::int32_t>(i));
    }
    for (int l = data_.start[first]; l < data_.start[first + q]; ++l) {
      if (static_cast<std::size_t>(data_.index[l]) >= first) index.push_back(data_.index[l]);
    }
    std::sort(index.begin(), index.end());
    index.erase(std::unique(index.begin(), index.end()), index.end());
    return index;
  }

  void eliminate(const Factor& factor, std::size_t first_dense) {
    const std::size_t first = rows_.size(), q = factor.q;
    const std::vector<std::int32_t> index = pattern(first, q, first_dense);
    for (std::size_t l = 0; l < index.size(); ++l) place_[index[l]] = l;
    for (std::size_t a = 0; a < q; ++a) {
      rows_.push_back({first, q, &factor.prior[a * q], index, {}, {}});
    }
    fill_level(first, q, true);
    // Dropped entries can leave a level less than no information. It then ignores earlier levels.
    if (!factorise(first, q, 1e-10)) fill_level(first, q, false);
    for (const std::int32_t i : index) place_[i] = absent;
    drop_negligible(first, q);
    factorise(first, q, 1);
    const std::vector<std::int32_t>& kept = rows_[first].index;
    for (std::size_t r = first; r < first + q; ++r) {
      for (std::size_t l = q; l < kept.size(); ++l) users_[kept[l]].emplace_back(r, l);
    }
  }

  // Drops the small entries that involve a term with a basis. The squared correlations that an
  // effect loses add up to at most 0.01. A later effect's precision is not known yet, so its
  // prior's is used as a lower bound.
  void drop_negligible(std::size_t first, std::size_t q) {
    Row* level = &rows_[first];
    const double share = 0.01 / static_cast<double>(data_.size);
    std::size_t kept = q;
    for (std::size_t l = q; l < level->index.size(); ++l) {
      const Effect& other = effects_[level->index[l]];
      bool matters = !effects_[first].has_basis && !other.has_basis;
      for (std::size_t a = 0; a < q && !matters; ++a) {
        const std::vector<double>& value = level[a].value;
        matters = value[l] * value[l] > share * (value[a] + level[a].prior[a]) * other.prior;
      }
      if (!matters) continue;
      for (std::size_t a = 0; a < q; ++a) {
        level[a].index[kept] = level[a].index[l];
        level[a].value[kept] = level[a].value[l];
      }
      ++kept;
    }
    for (std::size_t a = 0; a < q; ++a) {
      level[a].index.resize(kept);
      level[a].value.resize(kept);
    }
  }

  void fill_level(std::size_t first, std::size_t q, bool subtract_earlier) {
    for (std::size_t a = 0; a < q; ++a) {
      std::vector<double>& value = rows_[first + a].value;
      value.assign(rows_[first].index.size(), 0);
      for (int l = data_.start[first + a]; l < data_.start[first + a + 1]; ++l) {
        if (place_[data_.index[l]] != absent) value[place_[data_.index[l]]] = data_.value[l];
      }
      value[a] *= 1 + 1e-10;  // keeps a singular block from rounding below zero
      for (const auto& [r, from] : users_[first + a]) {
        const Row& earlier = rows_[r];
        for (std::size_t l = from; subtract_earlier && l < earlier.index.size(); ++l) {
          if (earlier.index[l] > rows_[first].index.back()) break;  // both are sorted
          const std::size_t place = place_[earlier.index[l]];
          if (place != absent) value[place] -= earlier.cholesky[from] * earlier.cholesky[l];
        }
      }
      for (std::size_t b = 0; b < a; ++b) value[b] = rows_[first + b].value[a];
    }
  }

  // Cholesky's method within a level. False if its block is not positive definite.
  bool factorise(std::size_t first, std::size_t q, double prior_weight) {
    for (std::size_t a = 0; a < q; ++a) {
      Row& row = rows_[first + a];
      row.cholesky = row.value;
      for (std::size_t b = 0; b < q; ++b) row.cholesky[b] += prior_weight * row.prior[b];
      for (std::size_t b = 0; b < a; ++b) {
        const std::vector<double>& above = rows_[first + b].cholesky;
        add_row(-above[a], above.data(), row.cholesky.data(), above.size());
      }
      if (!(row.cholesky[a] > 0)) return false;
      const double scale = 1 / std::sqrt(row.cholesky[a]);
      for (double& entry : row.cholesky) entry *= scale;
    }
    return true;
  }

  // Solves F'F x = the unit vector of effect r, within r's level. `x` starts as zeros.
  void covariance_column(std::size_t r, double* x) const {
    const Row* level = &rows_[rows_[r].first];
    const std::size_t q = level->q;
    x[r - level->first] = 1;
    for (std::size_t a = 0; a < q; ++a) {
      x[a] /= level[a].cholesky[a];
      for (std::size_t b = a + 1; b < q; ++b) x[b] -= level[a].cholesky[b] * x[a];
    }
    for (std::size_t a = q; a-- > 0;) {
      for (std::size_t b = a + 1; b < q; ++b) x[a] -= level[a].cholesky[b] * x[b];
      x[a] /= level[a].cholesky[a];
    }
  }

  Matrix precondition(Matrix x, std::size_t m) const {
    const auto divide = [&](std::size_t r) {
      for (std::size_t c = 0; c < m; ++c) x[r * m + c] /= rows_[r].cholesky[r - rows_[r].first];
    };
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      const Row& row = rows_[r];
      divide(r);
      for (std::size_t l = r - row.first + 1; l < row.index.size(); ++l) {
        add_row(-row.cholesky[l], &x[r * m], &x[row.index[l] * m], m);
      }
    }
    for (std::size_t r = rows_.size(); r-- > 0;) {
      const Row& row = rows_[r];
      for (std::size_t l = r - row.first + 1; l < row.index.size(); ++l) {
        add_row(-row.cholesky[l], &x[row.index[l] * m], &x[r * m], m);
      }
      divide(r);
    }
    return x;
  }

  Matrix times_prior(const Matrix& x, std::size_t m) const {
    Matrix result(x.size());
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      for (std::size_t b = 0; b < rows_[r].q; ++b) {
        add_row(rows_[r].prior[b], &x[(rows_[r].first + b) * m], &result[r * m], m);
      }
    }
    return result;
  }

  Matrix times_precision(const Matrix& x, std::size_t m) const {
    Matrix result = times_prior(x, m);
    for (std::size_t r = 0; r < data_.size; ++r) {
      for (int l = data_.start[r]; l < data_.start[r + 1]; ++l) {
        add_row(data_.value[l], &x[data_.index[l] * m], &result[r * m], m);
      }
    }
    return result;
  }

  template <class Action>
  void for_entries(std::size_t m, const Action& action) const {
    for (std::size_t r = 0; r < data_.size; ++r) {
      for (std::size_t c = 0; c < m; ++c) action(r * m + c, c);
    }
  }

  std::vector<double> column_products(const Matrix& a, const Matrix& b, std::size_t m) const {
    std::vector<double> sums(m);
    for_entries(m, [&](std::size_t i, std::size_t c) { sums[c] += a[i] * b[i]; });
    return sums;
  }

  // A column that is already solved has 0 / 0.
  static std::vector<double> ratios(std::vector<double> top, const std::vector<double>& bottom) {
    for (std::size_t c = 0; c < top.size(); ++c) top[c] = bottom[c] > 0 ? top[c] / bottom[c] : 0;
    return top;
  }

  static void add_row(double weight, const double* from, double* to, std::size_t m) {
    for (std::size_t c = 0; c < m; ++c) to[c] += weight * from[c];
  }

  struct Effect {
    double prior;  // its precision
    bool has_basis;
  };

  SparseSymmetric data_;
  std::vector<Effect> effects_;
  std::vector<Row> rows_;
  std::vector<std::size_t> place_;  // of each effect in the current level's rows
  // For each effect, the earlier rows that have an entry for it, and where.
  std::vector<std::vector<std::pair<std::size_t, std::size_t>>> users_;
};

}  // namespace antithetic
