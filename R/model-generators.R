# Coupled versions of R's generators. Each function here takes the number of a
# call site, and returns the generator for that site.
#
# The C++ side returns NULL for arguments that it does not serve, which include
# all invalid ones. R's own generator then gets the call, so results, warnings
# and errors are R's. These functions run for every draw, so they use .Call()
# and is.null() directly: a further R call would double their cost.

# nolint start: object_usage_linter, object_name_linter.
coupled_by_inversion <- list(
  runif = function(site) {
    function(n, min = 0, max = 1) {
      x <- .Call(`_antithetic_cpp_draw`, site, "uniform", n, min, max, 0, 0)
      if (is.null(x)) stats::runif(n, min, max) else x
    }
  },
  rnorm = function(site) {
    function(n, mean = 0, sd = 1) {
      x <- .Call(`_antithetic_cpp_draw`, site, "normal", n, mean, sd, 0, 0)
      if (is.null(x)) stats::rnorm(n, mean, sd) else x
    }
  },
  rlnorm = function(site) {
    function(n, meanlog = 0, sdlog = 1) {
      x <- .Call(
        `_antithetic_cpp_draw`, site, "lognormal", n, meanlog, sdlog, 0, 0
      )
      if (is.null(x)) stats::rlnorm(n, meanlog, sdlog) else x
    }
  },
  rexp = function(site) {
    function(n, rate = 1) {
      x <- .Call(
        `_antithetic_cpp_draw`, site, "exponential", n, 1 / rate, 0, 0, 0
      )
      if (is.null(x)) stats::rexp(n, rate) else x
    }
  },
  rcauchy = function(site) {
    function(n, location = 0, scale = 1) {
      x <- .Call(
        `_antithetic_cpp_draw`, site, "cauchy", n, location, scale, 0, 0
      )
      if (is.null(x)) stats::rcauchy(n, location, scale) else x
    }
  },
  rlogis = function(site) {
    function(n, location = 0, scale = 1) {
      x <- .Call(
        `_antithetic_cpp_draw`, site, "logistic", n, location, scale, 0, 0
      )
      if (is.null(x)) stats::rlogis(n, location, scale) else x
    }
  },
  rweibull = function(site) {
    function(n, shape, scale = 1) {
      x <- .Call(`_antithetic_cpp_draw`, site, "weibull", n, shape, scale, 0, 0)
      if (is.null(x)) stats::rweibull(n, shape, scale) else x
    }
  }
)

coupled_from_gammas <- list(
  rgamma = function(site) {
    function(n, shape, rate = 1, scale = 1 / rate) {
      # With both given, an empty draw raises R's warning or error.
      if (!missing(rate) && !missing(scale)) stats::rgamma(0, 1, rate, scale)
      x <- .Call(`_antithetic_cpp_draw`, site, "gamma", n, shape, scale, 0, 0)
      if (is.null(x)) stats::rgamma(n, shape, scale = scale) else x
    }
  },
  rbeta = function(site) {
    function(n, shape1, shape2, ncp = 0) {
      law <- if (missing(ncp)) "beta" else "noncentral_beta"
      x <- .Call(`_antithetic_cpp_draw`, site, law, n, shape1, shape2, ncp, 0)
      if (!is.null(x)) return(x)
      if (missing(ncp)) return(stats::rbeta(n, shape1, shape2))
      stats::rbeta(n, shape1, shape2, ncp)
    }
  },
  rchisq = function(site) {
    function(n, df, ncp = 0) {
      law <- if (missing(ncp)) "chi_square" else "noncentral_chi_square"
      x <- .Call(`_antithetic_cpp_draw`, site, law, n, df, ncp, 0, 0)
      if (!is.null(x)) return(x)
      if (missing(ncp)) stats::rchisq(n, df) else stats::rchisq(n, df, ncp)
    }
  },
  rt = function(site) {
    function(n, df, ncp) {
      shift <- if (missing(ncp)) 0 else ncp
      x <- .Call(`_antithetic_cpp_draw`, site, "t", n, df, shift, 0, 0)
      if (is.null(x)) stats::rt(n, df, ncp) else x
    }
  },
  rf = function(site) {
    function(n, df1, df2, ncp) {
      shift <- if (missing(ncp)) 0 else ncp
      x <- .Call(`_antithetic_cpp_draw`, site, "f", n, df1, df2, shift, 0)
      if (is.null(x)) stats::rf(n, df1, df2, ncp) else x
    }
  },
  rWishart = function(site) {
    function(n, df, Sigma) {
      x <- .Call(`_antithetic_cpp_draw_wishart`, site, n, df, Sigma)
      if (is.null(x)) stats::rWishart(n, df, Sigma) else x
    }
  }
)

coupled_counts <- list(
  rbinom = function(site) {
    function(n, size, prob) {
      x <- .Call(`_antithetic_cpp_draw`, site, "binomial", n, size, prob, 0, 0)
      if (is.null(x)) stats::rbinom(n, size, prob) else x
    }
  },
  rpois = function(site) {
    function(n, lambda) {
      x <- .Call(`_antithetic_cpp_draw`, site, "poisson", n, lambda, 0, 0, 0)
      if (is.null(x)) stats::rpois(n, lambda) else x
    }
  },
  rgeom = function(site) {
    function(n, prob) {
      x <- .Call(`_antithetic_cpp_draw`, site, "geometric", n, prob, 0, 0, 0)
      if (is.null(x)) stats::rgeom(n, prob) else x
    }
  },
  rnbinom = function(site) {
    function(n, size, prob, mu) {
      x <- if (missing(mu)) {
        draw_law(site, "negative_binomial", n, size, prob)
      } else if (missing(prob)) {
        draw_law(site, "negative_binomial_by_mean", n, size, mu)
      }
      if (is.null(x)) stats::rnbinom(n, size, prob, mu) else x
    }
  },
  rhyper = function(site) {
    function(nn, m, n, k) {
      x <- .Call(`_antithetic_cpp_draw`, site, "hypergeometric", nn, m, n, k, 0)
      if (is.null(x)) stats::rhyper(nn, m, n, k) else x
    }
  },
  rmultinom = function(site) {
    function(n, size, prob) {
      x <- .Call(`_antithetic_cpp_draw_multinomial`, site, n, size, prob)
      if (is.null(x)) return(stats::rmultinom(n, size, prob))
      if (!is.null(names(prob))) dimnames(x) <- list(names(prob), NULL)
      x
    }
  }
)

coupled_stats <- c(coupled_by_inversion, coupled_from_gammas, coupled_counts)

coupled_base <- list(
  sample = function(site) {
    function(x, size, replace = FALSE, prob = NULL) {
      up_to_x <- length(x) == 1 && is.numeric(x) && is.finite(x) && x >= 1
      n <- if (up_to_x) x else length(x)
      if (missing(size)) size <- n
      i <- .Call(`_antithetic_cpp_draw_sample`, site, n, size, replace, prob)
      if (is.null(i)) return(sample(x, size, replace, prob))
      if (up_to_x) i else x[i]
    }
  },
  sample.int = function(site) {
    function(n, size = n, replace = FALSE, prob = NULL, useHash) {
      if (!missing(useHash) && !isFALSE(useHash)) {
        return(sample.int(n, size, replace, prob, useHash))
      }
      i <- .Call(`_antithetic_cpp_draw_sample`, site, n, size, replace, prob)
      if (is.null(i)) sample.int(n, size, replace, prob) else i
    }
  }
)

scope_marker <- function(scope) {
  force(scope)
  function() .Call(`_antithetic_cpp_enter_scope`, scope)
}
# nolint end

# The entry that stands in for `f`, or NULL. Functions are compared and
# not names, so an alias is found and a user's own `rnorm` is not mistaken.
coupled_generator <- function(f) {
  home <- environment(f)
  if (!isNamespace(home)) return(NULL)
  package <- environmentName(home)
  own <- switch(package, stats = coupled_stats, base = coupled_base)
  makers <- own %||% coupled_packages[[package]]
  for (name in names(makers)) {
    if (!identical(f, home[[name]])) next
    if (!is.null(own)) return(own[[name]])
    return(function(site) makers[[name]](site, f))
  }
  NULL
}
