// Matrices of coupled variates: independent rows, k coupled columns.
#include <algorithm>
#include <cmath>
#include <vector>

#include "glue.h"

namespace {

using namespace antithetic;

// Fills an n x k matrix a block at a time. transform(block, first, used) may rework the block
// whose `used` rows start at row `first`.
template <class Transform>
Rcpp::RObject draw_matrix(const Settings& settings, Fill fill, const Transform& transform) {
  const Coupling& coupling = settings.run.coupling;
  const std::size_t n = settings.run.iter, k = coupling.k;
  const std::size_t block_rows = padded(std::max<std::size_t>(1, 4096 / k));
  Rcpp::RObject matrix = allocate(REALSXP, n * k);
  matrix.attr("dim") = Rcpp::Dimension(n, k);
  double* result = REAL(matrix);
  std::vector<double> values(block_rows * k), scratch(coupling.scratch_size());
  Team team(1, settings.poll());
  for (std::size_t first = 0; first < n; first += block_rows) {
    const std::size_t used = std::min(block_rows, n - first);
    const Block block{values.data(), padded(used), scratch.data()};
    Stream stream(settings.run.address(0).at(0, first));
    fill(coupling, stream, block);
    transform(block, first, used);
    for (std::size_t j = 0; j < k; ++j) {
      std::copy_n(block.values + j * block.rows, used, result + j * n + first);
    }
    team.leader().tick(used);
  }
  return matrix;
}

// A parameter has one value, or one for each row.
double of_row(const std::vector<double>& parameter, std::size_t row) {
  return parameter[parameter.size() > 1 ? row : 0];
}

// N(mean, sd^2) on [lower, upper], by inversion: Craiu and Meng (2005), eq. 2.9.
class TruncatedNormal {
 public:
  TruncatedNormal() = default;
  // An interval below the mean is drawn as the mirror image of the one above it.
  TruncatedNormal(double mean, double sd, double lower, double upper)
      : mean_(mean), lower_(lower), upper_(upper), width_((upper - lower) / sd) {
    const bool mirrored = upper <= mean;
    scale_ = mirrored ? -sd : sd;
    edge_ = mirrored ? upper : lower;
    a_ = (edge_ - mean) / scale_;
    const double b = ((mirrored ? lower : upper) - mean) / scale_;
    if (width_ < 1e-6 && a_ < 1e100) {
      region_ = Region::narrow;
    } else if (a_ > 4) {
      region_ = Region::far;
      mass_ = std::isinf(b) ? 1 : -std::expm1(-tail_exponent(std::min(a_, 1e300), width_));
    } else {
      // Work with upper-tail probabilities above the mean, where they keep their precision.
      sign_ = a_ >= 0 ? -1 : 1;
      start_ = normal_cdf(sign_ * a_);
      mass_ = normal_cdf(sign_ * b) - start_;
    }
  }

  // Between these two calls the kernel inverts Phi for a whole block.
  double probability(double u) const {
    return region_ == Region::central ? std::clamp(start_ + u * mass_, 1e-300, 1 - 0x1p-53) : 0.5;
  }
  double value(double u, double quantile) const {
    const double x =
        region_ == Region::central ? mean_ + scale_ * sign_ * quantile : edge_ + scale_ * excess(u);
    return std::clamp(x, lower_, upper_);
  }

 private:
  enum class Region { central, far, narrow };

  double excess(double u) const {
    if (region_ == Region::far) return tail_excess(std::min(a_, 1e300), -std::log1p(-u * mass_));
    // Over so short a range the log density is a straight line.
    const double decay = (a_ + width_ / 2) * width_;
    return width_ * (std::abs(decay) < 1e-16 ? u : -std::log1p(u * std::expm1(-decay)) / decay);
  }

  Region region_ = Region::central;
  double mean_ = 0, lower_ = 0, upper_ = 0, width_ = 0, scale_ = 1, edge_ = 0, a_ = 0;
  double sign_ = 1, start_ = 0, mass_ = 1;
};

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::RObject cpp_uniforms(const Rcpp::List& settings_list) {
  const Settings settings(settings_list);
  return draw_matrix(settings, settings.kernels.uniforms,
                     [](const Block& /*block*/, std::size_t /*first*/, std::size_t /*used*/) {});
}

// [[Rcpp::export(rng = false)]]
Rcpp::RObject cpp_normals(const Rcpp::List& settings_list, const std::vector<double>& mean,
                          const std::vector<double>& sd) {
  const Settings settings(settings_list);
  const auto rescale = [&](const Block& z, std::size_t first, std::size_t used) {
    for (std::size_t j = 0; j < settings.run.k(); ++j) {
      double* column = z.values + j * z.rows;
      for (std::size_t i = 0; i < used; ++i) {
        column[i] = of_row(mean, first + i) + of_row(sd, first + i) * column[i];
      }
    }
  };
  return draw_matrix(settings, settings.kernels.normals, rescale);
}

// [[Rcpp::export(rng = false)]]
Rcpp::RObject cpp_truncated_normals(const Rcpp::List& settings_list,
                                    const std::vector<double>& mean, const std::vector<double>& sd,
                                    const std::vector<double>& lower,
                                    const std::vector<double>& upper) {
  const Settings settings(settings_list);
  const std::size_t k = settings.run.k();
  std::vector<TruncatedNormal> laws;
  std::vector<double> quantiles;
  const auto invert = [&](const Block& u, std::size_t first, std::size_t used) {
    laws.assign(u.rows, {});
    for (std::size_t i = 0; i < used; ++i) {
      const std::size_t row = first + i;
      laws[i] = {of_row(mean, row), of_row(sd, row), of_row(lower, row), of_row(upper, row)};
    }
    quantiles.resize(u.rows);
    for (double* column = u.values; column < u.values + k * u.rows; column += u.rows) {
      for (std::size_t i = 0; i < u.rows; ++i) quantiles[i] = laws[i].probability(column[i]);
      settings.kernels.normal_quantile(quantiles.data(), u.rows);
      for (std::size_t i = 0; i < used; ++i) column[i] = laws[i].value(column[i], quantiles[i]);
    }
  };
  return draw_matrix(settings, settings.kernels.uniforms, invert);
}

// The first rows of the stream at one address, so that tests can replay a sampler in R.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_stream(const Rcpp::List& settings_list, int purpose, int block, int time,
                               int rows, bool normal) {
  const Settings settings(settings_list);
  const Coupling& coupling = settings.run.coupling;
  const std::size_t filled = padded(static_cast<std::size_t>(rows));
  Rcpp::NumericMatrix values(static_cast<int>(filled), static_cast<int>(coupling.k));
  std::vector<double> scratch(coupling.scratch_size());
  Stream stream(settings.run.address(0)
                    .with(static_cast<Purpose>(purpose))
                    .at(static_cast<std::uint64_t>(block), static_cast<std::uint64_t>(time)));
  const Fill fill = normal ? settings.kernels.normals : settings.kernels.uniforms;
  fill(coupling, stream, {values.begin(), filled, scratch.data()});
  return values;
}
