# Each idiom returns some numbers from one run. Their laws, in one chain of many
# groups, are compared with those of the plain code.

helper_cache <- new.env()
tally <- local({
  total <- 0
  function(x) total <<- total + x
})
below <- function(top) {
  repeat {
    x <- rnorm(1)
    if (x < top) return(x)
  }
}

idioms <- expression(
  branch = {
    x <- 0
    for (i in 1:4) x <- if (runif(1) < 0.4) x + rexp(1) else rnorm(1, x / 2)
    c(x, x * rnorm(1))
  },
  rejection = c(below(-0.5), sum(sapply(c(0, 1), below)), below(1)^2),
  adaptation = {
    x <- 0
    step <- 1
    for (i in 1:8) {
      proposal <- x + step * rnorm(1)
      accepted <- runif(1) < dnorm(proposal) / dnorm(x)
      if (accepted) x <- proposal
      step <- step * if (accepted) 1.3 else 0.8
    }
    c(x, step)
  }
)
idioms <- c(idioms, expression(
  caches = {
    for (i in 1:2) helper_cache$x <- c(helper_cache$x, rnorm(1))
    c(sum(helper_cache$x), tally(runif(1)), tally(runif(1)))
  },
  sizes = {
    atoms <- rnorm(1)
    for (i in 1:3) {
      atoms <- c(atoms[runif(length(atoms)) < 0.7], rnorm(rpois(1, 1.5)))
      for (j in seq_along(atoms)) atoms[j] <- rnorm(1, atoms[j] / 2)
    }
    c(length(atoms), sum(atoms))
  },
  recursion = {
    tree <- function(depth) {
      if (depth == 0 || runif(1) < 0.3) return(rexp(1))
      tree(depth - 1) + tree(depth - 1)
    }
    c(tree(3), tree(1) - tree(1))
  },
  closures = {
    makers <- lapply(1:2, function(i) function() rgamma(1, i))
    lazy <- function(a, b) b - a
    c(makers[[2]]() - makers[[2]](), lazy(makers[[1]](), makers[[1]]()))
  }
))
idioms <- c(idioms, expression(
  repeats = c(
    withr::with_preserve_seed(below(0)) + rnorm(1), rgamma(1, 0.5) * rnorm(1)
  ),
  loops = {
    x <- NULL
    for (i in c(1, 1, 2, 1)) for (j in list("a", 0, i)) x <- c(x, rnorm(1))
    for (j in 1:2) for (i in 2:1) x <- c(x, rnorm(1))
    c(sum(x), anyDuplicated(x) + x[1])
  },
  compiled = c(rwilcox(1, 4, 4) + rnorm(1), sample(5, 2))
))

for (name in names(idioms)) {
  test_that(paste("each run has the law of the plain code:", name), {
    code <- idioms[[name]]
    plain <- withr::with_seed(1, replicate(3000, {
      helper_cache$x <- NULL
      environment(tally)$total <- 0
      eval(code, new.env())
    }))
    helper_cache$x <- NULL
    environment(tally)$total <- 0
    calls <- list(
      bquote(anti_replicate(3000, .(code), k = 3, seed = 1)[, 3 * 1:1000]),
      bquote(t(as.array(anti_run(rbind(.(code), 0), 2, 300, seed = 1))[1, , ]))
    )
    for (call in calls) {
      ours <- unname(suppressWarnings(suppressMessages(eval(call))))
      # The product tests the dependence between the numbers of one run.
      both <- lapply(list(ours, plain), function(x) rbind(x, x[1, ] * x[2, ]))
      for (i in seq_len(nrow(both[[1]]))) {
        test <- suppressWarnings(ks.test(both[[1]][i, ], both[[2]][i, ]))
        expect_gt(test$p.value, 1e-4)
      }
    }
  })
}
