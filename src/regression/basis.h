// A term with a dense basis B, such as a smooth or a phylogeny. A row of the data picks an element
// of the values B u, and not of the effects u. One array holds the effects of all terms, and then
// the values.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace antithetic {

struct Basis {
  std::size_t q, rows, columns;  // B serves each of the term's q columns
  std::size_t first_effect, first_value;
  std::vector<double> matrix;  // in bands of `band_rows` for the kernels, or else row by row

  std::size_t effect(std::size_t column, std::size_t a) const {
    return first_effect + column * q + a;
  }
  std::size_t value(std::size_t row, std::size_t a) const { return first_value + a * rows + row; }
};

// A symmetric matrix with both triangles stored, column by column.
struct Information {
  std::vector<int> start{0}, index;
  std::vector<double> value;

  void add(std::size_t row, double entry) {
    index.push_back(static_cast<int>(row));
    value.push_back(entry);
  }
  void end_column() { start.push_back(static_cast<int>(index.size())); }
};

// Moves between the effects and the values. Each basis is stored row by row.
class Bases {
 public:
  Bases(std::vector<Basis> bases, std::size_t n_effects)
      : bases_(std::move(bases)), n_effects_(n_effects), size_(n_effects) {
    for (const Basis& basis : bases_) {
      for (std::size_t a = 0; a < basis.q; ++a) {
        for (std::size_t row = 0; row < basis.rows; ++row) {
          sources_.push_back({&basis.matrix[row * basis.columns], dense_.size(), basis.columns});
        }
        for (std::size_t c = 0; c < basis.columns; ++c) dense_.push_back(basis.effect(c, a));
      }
    }
    size_ += sources_.size();
  }
  Bases(const Bases&) = delete;
  Bases& operator=(const Bases&) = delete;

  std::size_t n_effects() const { return n_effects_; }
  std::size_t size() const { return size_; }  // of the effects and the values together

  // Adds B u to the values.
  void expand(double* all) const {
    each_entry([&](std::size_t value, std::size_t effect, double entry) {
      all[value] += entry * all[effect];
    });
  }

  // Adds B' times the values to the effects.
  void contract(double* all) const {
    each_entry([&](std::size_t value, std::size_t effect, double entry) {
      all[effect] += entry * all[value];
    });
  }

  // B'H B, from the information H about the values. `tick` may throw to stop.
  template <class Tick>
  Information about_effects(const Information& given, const Tick& tick) const {
    if (bases_.empty()) return given;
    // For each effect in turn, `columns` has its entries with the m dense effects.
    const std::size_t m = dense_.size();
    std::vector<double> columns(n_effects_ * m), of_value(m);
    for (std::size_t e = 0; e < n_effects_; ++e) add_column(given, e, &columns[e * m]);
    for (std::size_t v = 0; v < sources_.size(); ++v) {
      std::fill(of_value.begin(), of_value.end(), 0.0);
      add_column(given, n_effects_ + v, of_value.data());
      const Source& source = sources_[v];
      for (std::size_t c = 0, d = source.first; c < source.size; ++c, ++d) {
        if (source.row[c] != 0) add(source.row[c], of_value.data(), d + 1, &columns[dense_[d] * m]);
      }
      tick();
    }
    for (std::size_t d = 0; d < m; ++d) {
      for (std::size_t before = 0; before < d; ++before) {
        columns[dense_[before] * m + d] = columns[dense_[d] * m + before];
      }
    }
    return gathered(given, columns);
  }

 private:
  // A value is the product of a `row` of a basis with `size` dense effects, starting at `first`.
  struct Source {
    const double* row;
    std::size_t first, size;
  };

  template <class Action>
  void each_entry(const Action& action) const {
    for (std::size_t v = 0; v < sources_.size(); ++v) {
      const Source& source = sources_[v];
      for (std::size_t c = 0; c < source.size; ++c) {
        action(n_effects_ + v, dense_[source.first + c], source.row[c]);
      }
    }
  }

  // Adds B' times the values' part of one column of H.
  void add_column(const Information& given, std::size_t column, double* to) const {
    for (int l = given.start[column]; l < given.start[column + 1]; ++l) {
      const auto other = static_cast<std::size_t>(given.index[l]);
      if (other < n_effects_) continue;
      const Source& source = sources_[other - n_effects_];
      add(given.value[l], source.row, source.size, to + source.first);
    }
  }

  Information gathered(const Information& given, const std::vector<double>& columns) const {
    const std::size_t m = dense_.size();
    std::vector<std::size_t> place(n_effects_, m);
    for (std::size_t d = 0; d < m; ++d) place[dense_[d]] = d;
    Information all;
    for (std::size_t e = 0; e < n_effects_; ++e) {
      for (int l = given.start[e]; l < given.start[e + 1]; ++l) {
        const auto other = static_cast<std::size_t>(given.index[l]);
        if (other < n_effects_) all.add(other, given.value[l]);
      }
      for (std::size_t other = 0; place[e] < m && other < n_effects_; ++other) {
        const double entry = columns[other * m + place[e]];
        if (place[other] == m && entry != 0) all.add(other, entry);
      }
      for (std::size_t d = 0; d < m; ++d) {
        if (columns[e * m + d] != 0) all.add(dense_[d], columns[e * m + d]);
      }
      all.end_column();
    }
    return all;
  }

  static void add(double weight, const double* from, std::size_t size, double* to) {
    for (std::size_t i = 0; i < size; ++i) to[i] += weight * from[i];
  }

  std::vector<Basis> bases_;
  std::size_t n_effects_, size_;
  std::vector<Source> sources_;
  std::vector<std::size_t> dense_;  // the effects that have a basis
};

}  // namespace antithetic
