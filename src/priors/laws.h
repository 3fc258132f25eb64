// The registry of prior laws. law.h says what each provides.
#pragma once

#include <map>
#include <string>

#include "beta.h"
#include "exponential.h"
#include "flat.h"
#include "gamma.h"
#include "inv_gamma.h"
#include "laplace.h"
#include "logistic.h"
#include "lognormal.h"
#include "normal.h"
#include "series_t.h"
#include "student_t.h"

namespace antithetic::priors {

inline Law law_named(const std::string& name, const Arguments& arguments) {
  static const std::map<std::string, LogDensity (*)(double, const Arguments&)> laws = {
      {"beta", beta},         {"exponential", exponential}, {"flat", flat},
      {"gamma", gamma},       {"inv_gamma", inv_gamma},     {"laplace", laplace},
      {"logistic", logistic}, {"lognormal", lognormal},     {"normal", normal},
      {"series_t", series_t}, {"student_t", student_t}};
  return {laws.at(name), arguments};
}

}  // namespace antithetic::priors
