// Turns an error in a density into the rejection of one point.
#pragma once

#include <Rcpp.h>
#include <antithetic/model.h>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <memory>
#include <new>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace antithetic {

struct Rejections {
  double count = 0;
  std::string message;  // of the latest error
};

// Runs `action`, and returns whether it got through without an R error. catching_errors() in R
// leaves an error's message in the environment `errors` and starts to unwind; this stops the
// unwinding. So a call that succeeds pays nothing for a handler. Interrupts and time limits leave
// no message, and pass.
template <class Action>
bool survives(const Action& action, SEXP errors, Rejections& rejections) {
  try {
    action();
    return true;
  } catch (const Rcpp::LongjumpException& jump) {
    if (Rf_isNull(errors) != 0) throw;
    Rcpp::Environment log(errors);
    if (Rf_isNull(log.get("message")) != 0) throw;
    R_ReleaseObject(jump.token);
    rejections.message = Rcpp::as<std::string>(log.get("message"));
    log.assign("message", R_NilValue);
    return false;
  }
}

class GuardedDensity final : public Density {
 public:
  struct Options {
    bool vectorized;  // it takes many points in one call
    bool compiled;    // so a C++ exception is the user's, and not one of our checks
    bool sampling;    // the first point must work, and must go on working
    SEXP errors;      // see survives(); with NULL, every error passes
  };

  GuardedDensity(std::unique_ptr<Density> density, const Options& options, Rejections& rejections)
      : density_(std::move(density)), options_(options), rejections_(rejections) {}
  std::size_t n_state() const override { return density_->n_state(); }
  std::unique_ptr<Density> clone() const override {
    return std::make_unique<GuardedDensity>(density_->clone(), options_, rejections_);
  }

  // If a call on all the points fails, each is tried alone. One chain's error must not reject
  // another's proposal, which would change that chain's law.
  void evaluate(Batch& points, double* gradient, double* log_density) override {
    const std::size_t d = n_state();
    if (!options_.vectorized || !attempt(points.x, points.size, gradient, log_density)) {
      for (std::size_t i = 0; i < points.size; ++i) {
        points.row = i;
        double* slopes = gradient != nullptr ? gradient + i * d : nullptr;
        double* value = log_density != nullptr ? log_density + i : nullptr;
        if (!attempt(points.x + i * d, 1, slopes, value)) reject(slopes, value);
      }
    }
    if (first_point_.empty()) first_point_.assign(points.x, points.x + d);
  }

 private:
  bool attempt(double* x, std::size_t size, double* gradient, double* log_density) {
    Batch batch{x, size};
    try {
      return survives([&] { density_->evaluate(batch, gradient, log_density); }, options_.errors,
                      rejections_);
    } catch (const std::bad_alloc&) {
      throw;
    } catch (const std::exception& error) {
      if (!options_.compiled || options_.errors == R_NilValue) throw;
      rejections_.message = error.what();
      return false;
    }
  }

  void reject(double* gradient, double* log_density) {
    if (options_.sampling && !first_point_works()) throw std::runtime_error(rejections_.message);
    constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    if (gradient != nullptr) std::fill_n(gradient, n_state(), nan);
    if (log_density != nullptr) *log_density = nan;
    ++rejections_.count;
  }

  // A density that fails where it worked before is broken, and the proposal is not to blame.
  bool first_point_works() {
    if (first_point_.empty()) return false;
    std::vector<double> gradient(n_state());
    double log_density = 0;
    return attempt(first_point_.data(), 1, gradient.data(), &log_density);
  }

  std::unique_ptr<Density> density_;
  Options options_;
  Rejections& rejections_;
  std::vector<double> first_point_;
};

}  // namespace antithetic
