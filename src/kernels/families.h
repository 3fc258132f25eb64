// The registry of families. families/family.h says what each provides.
#pragma once

#include "families/binomial.h"
#include "families/gamma.h"
#include "families/gaussian.h"
#include "families/negbinomial.h"
#include "families/poisson.h"

namespace antithetic::families {

template <class... Laws>
struct List {};

template <class L>
using All =
    List<Gaussian<L>, Logit<L>, Probit<L>, Cloglog<L>, Poisson<L>, Negbinomial<L>, Gamma<L>>;

}  // namespace antithetic::families
