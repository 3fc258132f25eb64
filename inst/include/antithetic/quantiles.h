// Quantile functions that are safe on any thread, for models that draw by inversion. R's own can
// raise a warning, which only R's thread may do. Needs the BH package.
#pragma once

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <stdexcept>

namespace antithetic {

// Working in long double would be several times slower.
using QuantilePolicy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

inline double qnorm(double u, double mean = 0, double sd = 1) {
  if (sd < 0) throw std::domain_error("qnorm() got a negative sd.");
  return mean - sd * 1.4142135623730951 * boost::math::erfc_inv(2 * u, QuantilePolicy());
}

inline double qgamma(double u, double shape, double rate = 1) {
  if (rate < 0) throw std::domain_error("qgamma() got a negative rate.");
  return boost::math::gamma_p_inv(shape, u, QuantilePolicy()) / rate;
}

inline double qbeta(double u, double shape1, double shape2) {
  return boost::math::ibeta_inv(shape1, shape2, u, QuantilePolicy());
}

}  // namespace antithetic
