# Stand-ins for R's generators, which draw each variate by a rule that rises
# with a coupled uniform.
#
# A stand-in is some code that runs in the frame of the generator's call. It
# gives NULL for arguments that it does not serve, which include all invalid
# ones. R's own code then gets the call, so results, warnings and errors are
# R's.
#
# A call finds its stand-in in one of two ways. Most find a mask on the search
# path. Calls that bypass the masks, as those in packages do, are caught when
# they read `.Random.seed` (src/code/seed_binding.h), which is slower.

# draw() names a law of src/variates/laws.h. R builds its non-central t, F and
# beta from these.
stats_stand_ins <- alist(
  runif = draw("uniform", n, min, max),
  rnorm = draw("normal", n, mean, sd),
  rlnorm = draw("lognormal", n, meanlog, sdlog),
  rexp = draw("exponential", n, 1 / rate),
  rcauchy = draw("cauchy", n, location, scale),
  rlogis = draw("logistic", n, location, scale),
  rweibull = draw("weibull", n, shape, scale),
  rgamma = if (missing(rate) || missing(scale)) draw("gamma", n, shape, scale),
  rbeta = if (missing(ncp)) draw("beta", n, shape1, shape2),
  rchisq = if (missing(ncp)) {
    draw("chi_square", n, df)
  } else {
    draw("noncentral_chi_square", n, df, ncp)
  },
  rt = if (missing(ncp)) draw("t", n, df),
  rf = if (missing(ncp)) draw("f", n, df1, df2),
  rWishart = draw_wishart(n, df, Sigma),
  rbinom = draw("binomial", n, size, prob),
  rpois = draw("poisson", n, lambda),
  rgeom = draw("geometric", n, prob),
  rnbinom = if (missing(mu)) {
    draw("negative_binomial", n, size, prob)
  } else if (missing(prob)) {
    draw("negative_binomial_by_mean", n, size, mu)
  },
  rhyper = draw("hypergeometric", nn, m, n, k),
  rmultinom = {
    counts <- draw_multinomial(n, size, prob)
    if (!is.null(counts)) rownames(counts) <- names(prob)
    counts
  }
)

base_stand_ins <- alist(
  sample.int = if (missing(useHash) || isFALSE(useHash)) {
    draw_sample(n, size, replace, prob, NULL)
  },
  sample = if (length(x) == 1L && is.numeric(x) && is.finite(x) && x >= 1) {
    draw_sample(x, if (missing(size)) x else size, replace, prob, NULL)
  } else {
    count <- if (missing(size)) length(x) else size
    picks <- draw_sample(length(x), count, replace, prob, x)
    if (!is.null(picks)) x[picks]
  }
)

own_namespace <- environment()

# Code that looks a routine up when it is called, so that a mask still works
# after it is saved or sent to a worker.
routine_named <- function(name) {
  call("$", own_namespace, as.name(paste0("_antithetic_cpp_", name)))
}

# Replaces each draw in `code` with a direct call of its routine in
# src/code.cpp, since an R function in between would add half to the cost.
# `site` is the code for the routine's first two arguments.
with_routines <- function(code, site) {
  if (!is.call(code)) return(code)
  parts <- lapply(code, with_routines, site)
  name <- as.character(parts[[1]])[1]
  if (!startsWith(name, "draw")) return(as.call(parts))
  unused <- if (name == "draw") as.list(double(7 - length(parts)))
  as.call(c(quote(.Call), routine_named(name), site, parts[-1], unused))
}

# One of R's own functions, with the body make_body(its own body).
altered <- function(f, make_body) {
  body(f) <- make_body(body(f))
  f
}

masks_of <- function(stand_ins, package) {
  site <- alist(sys.call(), pos.to.env(-1L)) # a quicker parent.frame()
  Map(function(name, code) {
    altered(getExportedValue(package, name), function(own) {
      draw <- with_routines(code, site)
      bquote(if (is.null(drawn <- .(draw))) .(own) else drawn)
    })
  }, names(stand_ins), stand_ins)
}

generator_masks <- list2env(list(
  stats = list2env(masks_of(stats_stand_ins, "stats")),
  base = list2env(masks_of(base_stand_ins, "base"))
))

# What goes on the search path, just above each package. `::` is masked so that
# `stats::rnorm` gives the mask too. identical() is masked so that a generator
# that was stored before the run still equals its mask.
masks <- list(
  stats = as.list(generator_masks$stats),
  base = c(
    as.list(generator_masks$base),
    `::` = as.function(envir = .BaseNamespaceEnv, c(
      formals(function(pkg, name) NULL),
      bquote(.Call(
        .(routine_named("exported")), substitute(pkg), substitute(name),
        .(own_namespace)$generator_masks
      ))
    )),
    identical = altered(identical, function(own) {
      bquote({
        if (is.function(x)) x <- .(own_namespace)$unmasked(x)
        if (is.function(y)) y <- .(own_namespace)$unmasked(y)
        .(own)
      })
    })
  )
)

unmasked <- function(f) {
  package <- environmentName(environment(f) %||% emptyenv())
  found <- if (nzchar(package)) {
    Filter(function(mask) identical(mask, f), masks[[package]])
  }
  if (length(found) == 0) f else getExportedValue(package, names(found))
}

# The stand-ins as they run in the frame of R's own function.
compiled_in_place <- function(code) {
  code <- with_routines(code, list(NULL, NULL))
  compiler::compile(code, asNamespace("stats"), list(suppressAll = TRUE))
}

stand_ins_in_place <- list(
  stats = lapply(stats_stand_ins, compiled_in_place),
  base = lapply(base_stand_ins["sample.int"], compiled_in_place)
)

seed_roles <- c(
  set.seed = "sets_seed", RNGkind = "asks_kind", get = "gets_variable",
  get0 = "gets_variable"
)

# What src/code/callers.h needs to know of the functions of a namespace. The
# answers for base and stats are cached, since every call of anti_each()'s
# function asks for them, and those packages cannot be reloaded.
known_functions <- function(namespace) {
  package <- environmentName(namespace)
  if (!package %in% c("base", "stats")) return(functions_in(namespace))
  generator[[package]] <- generator[[package]] %||% functions_in(namespace)
  generator[[package]]
}

functions_in <- function(namespace) {
  package <- environmentName(namespace)
  stand_ins <- stand_ins_in_place[[package]] %||% calls_of_stand_ins(package)
  roles <- c(
    vapply(stand_ins, function(code) "generator", ""),
    if (package == "base") seed_roles
  )
  functions <- lapply(names(roles), function(name) {
    f <- namespace[[name]]
    list(
      f = f, role = roles[[name]], stand_in = stand_ins[[name]],
      arguments = if (is.function(f)) lapply(names(formals(f)), as.name)
    )
  })
  list(functions = functions, is_parallel = package == "parallel")
}
