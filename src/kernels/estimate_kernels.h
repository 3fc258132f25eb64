// The vector routines behind control variates, and their arguments.
#pragma once

#include <cstddef>

namespace antithetic {

// Every number of rows below is a multiple of this. Rows of zeros fill the gap.
inline constexpr std::size_t row_multiple = 16;

// Some columns of a matrix. Column j starts at data + j * stride.
struct Panel {
  double* data;
  std::size_t stride, count;
};

// The monomial `parent` times one coordinate. The constant 1 has index 0.
struct Monomial {
  std::size_t parent, coordinate;
  std::size_t power;  // of that coordinate in the parent
};

// The rows of `chains` chains, which lie `spacing` rows apart, are summed into `rows` rows.
struct ChainSum {
  std::size_t rows, chains, spacing;
};

struct PolynomialTerms {
  ChainSum sum;
  Panel position;  // the constant 1, then the coordinates
  Panel score;
  const Monomial* monomials;
  std::size_t parents;  // this many of the first monomials are below the top degree
  double* scratch;      // 2 * row_multiple values for each parent
  Panel out;            // the number of draws in each row, then the term of each other monomial
};

// A linear function t of the position, and a vector field v whose Stein term is nearly a multiple
// of t. For a continuous f, the field f(t) v then has the term f(t) drift + f'(t) speed.
struct Direction {
  const double* one;  // 1 for a draw, and 0 for a row that fills a gap
  const double* t;
  const double* drift;     // div v + v's, for the score s
  const double* speed;     // v' grad t
  const double* sideways;  // b's, for a constant b along which t does not change
};

struct MomentTerms {
  static constexpr std::size_t count = 7;  // the number of draws in each row comes first
  ChainSum sum;
  Direction direction;
  const double* y;
  Panel out;  // the terms, then y and y^2
};

struct QuantileTerms {
  static constexpr std::size_t count = 8;  // the number of draws in each row comes first
  ChainSum sum;
  Direction direction;
  const double *lower, *upper;  // Phi(t) / phi(t) and Phi(-t) / phi(t)
  double cut, cdf, density;     // a value of t, and Phi and phi there
  const double* y;
  double threshold;
  Panel out;  // the terms, then the indicator of y <= threshold
};

struct EstimateKernels {
  // Adds a'b to `out`, column by column. If a and b are the same, only its upper triangle is right.
  void (*add_cross_products)(Panel a, Panel b, std::size_t rows, double* out);
  // out = a weights, where `weights` has a.count values for each column of `out`.
  void (*combine)(Panel a, const double* weights, std::size_t rows, Panel out);
  void (*polynomial_terms)(const PolynomialTerms&);
  void (*moment_terms)(const MomentTerms&);
  void (*tail_ratios)(const double* t, std::size_t rows, double* lower, double* upper);
  void (*quantile_terms)(const QuantileTerms&);
};

}  // namespace antithetic
