// The registry of families. families/family.h says what each provides.
#pragma once

#include "families/beta.h"
#include "families/binomial.h"
#include "families/cumulative.h"
#include "families/gamma.h"
#include "families/gaussian.h"
#include "families/negbinomial.h"
#include "families/poisson.h"
#include "families/skew_normal.h"
#include "families/student.h"
#include "families/zeros.h"

namespace antithetic::families {

template <class... Laws>
struct List {};

template <class L>
using All = List<Gaussian<L>, Logit<L>, Probit<L>, Cloglog<L>, Poisson<L>, Negbinomial<L>, Gamma<L>,
                 Beta<L>, Student<L>, SkewNormal<L>, CumulativeLogit<L>, CumulativeProbit<L>,
                 ZeroInflatedPoisson<L>, ZeroInflatedNegbinomial<L>, HurdlePoisson<L>,
                 HurdleNegbinomial<L>>;

}  // namespace antithetic::families
