# Places that can carry a number from pass to pass. Each has the code that sets
# it up, reads it, and writes `new` to it.
carriers <- list(
  state = alist(state <- 0, state, state <- new),
  path = alist(path <- numeric(81), path[i], path[i + 1] <- new),
  grown = alist(grown <- 0, grown[length(grown)], grown <- c(grown, new)),
  rows = alist(rows <- matrix(0, 1, 2), tail(rows, 1)[1], {
    rows <- rbind(rows, new)
  }),
  frame = alist(frame <- data.frame(a = 0), rev(frame$a)[1], {
    frame[nrow(frame) + 1, ] <- new
  }),
  deep = alist(deep <- list(list(a = 0)), deep[[1]]$a, deep[[1]]$a <- new),
  field = alist(e <- list2env(list(field = 0)), e$field, e$field <- new),
  named = alist(named <- 0, get("named"), assign("named", new)),
  shut = alist(
    lockEnvironment(e <- list2env(list(shut = 0))), e$shut, e$shut <- new
  ),
  outer = alist(
    list2env(list(
      outer = 0, read = function() outer, write = function(x) outer <<- x
    ), environment()),
    read(), write(new)
  ),
  inner = alist(
    box <- local({
      inner <- 0
      list(read = function() inner, write = function(x) inner <<- x)
    }),
    box$read(), box$write(new)
  ),
  noted = alist(noted <- structure(1, a = 0), attr(noted, "a"), {
    attr(noted, "a") <- new
  }),
  titled = alist(titled <- c(`0` = 1), as.double(names(titled)), {
    names(titled) <- new
  }),
  column = alist(column <- data.frame(a = 0, b = 0), with(column, a), {
    column <- transform(column, a = new)
  }),
  closure = alist(closure <- function() 0, closure(), closure <- local({
    kept <- new
    function() kept
  })),
  fit = alist(fit <- lm(0 ~ 1), coef(fit)[[1]], fit <- lm(new ~ 1))
)

# Ways to make `new` from the `old` number. Some seldom depend on it.
steps <- alist(
  0.9 * old + rnorm(1), old + rnorm(1), rnorm(1, old), max(old, rnorm(1)),
  if (old > 2.5) 0 else rnorm(1), if (i == 70) old else rnorm(1),
  if (runif(1) < 0.1) old else rnorm(1),
  tryCatch(rnorm(1, sin(old)), error = function(e) 0),
  sum(c(old, rnorm(1)), na.rm = TRUE)
)

test_that("generated loops that carry draws are refused by name", {
  for (name in names(carriers)) {
    for (s in seq_along(steps)) {
      carrier <- carriers[[name]]
      step <- do.call(substitute, list(steps[[s]], list(old = carrier[[2]])))
      loop <- bquote(for (i in 1:80) {
        new <- .(step)
        .(carrier[[3]])
        out[i] <- new
      })
      env <- list2env(list(out = NULL), parent = globalenv())
      eval(carrier[[1]], env)
      e <- tryCatch(eval(as.call(list(anti_loop, loop, seed = s)), env),
        error = identity
      )
      expect_true(inherits(e, "antithetic_carried"), info = deparse(loop))
      expect_match(conditionMessage(e), paste0("`", name, "`.*anti_run"))
      expect_type(env$out, "double")
    }
  }
})

test_that("a total cannot be read, moved or scaled", {
  refused <- function(code) {
    x <- y <- numeric(60)
    total <- k <- 0
    walk <- function() total <<- total + rnorm(1)
    loop <- bquote(anti_loop(for (i in 2:60) .(substitute(code)), seed = 1))
    expect_error(eval(loop), class = "antithetic_carried", info = deparse(loop))
    expect_false(any(vapply(list(x, y, total, k), is.object, NA)))
  }
  refused(x[i] <- x[i - 1] + rnorm(1))
  refused(x[i] <- walk())
  refused(x[[i]] <- list(walk()))
  refused(y <- walk()^2)
  refused(k <- walk())
  refused(total <- if (runif(1) < 0.8) total + 1 else 0)
  refused(capture.output(total <- 0.9 * print(total) + rnorm(1)))
  loud <- function(total) {
    cat(total, file = nullfile())
    rnorm(1, total)
  }
  refused(total <- loud(total))
  refused(total <- loud(mean(total)))
  longer <- function(x) append(x, 0) + rnorm(1, x[length(x)])
  refused(x <- longer(x))
  refused(total <- rnorm(1) - total)
  refused(total <- (total + 1) * exp(rnorm(1)))
  refused(total <- total + total + rnorm(1))
  refused(x <- sample(x + rnorm(1)))
  refused(x <- c(x, x[i] + tail(x, 1) + rnorm(1)))
  refused(x <- append(x, rnorm(1, get("x")[length(x)])))
  refused(y <- mean(x <- append(x, rnorm(1))))
  refused(if (runif(1) < 30 / length(x)) x <- c(x, 1))
  refused(print(total <- total / 2 + rnorm(1), max = 0) |> capture.output())
  refused({
    k <- k + rbinom(1, 1, 0.5)
    x[k + 1] <- x[k + 1] + 1
  })
  refused({
    copy <- x
    copy[1] <- rnorm(1)
    x[i] <- rnorm(1)
  })
  total <- 0
  expect_error(
    anti_loop(sapply(1:60, function(i) total <<- total + rnorm(1))), "`total`"
  )
})

test_that("a fit that a failed pass has left is refused", {
  slopes <- NULL
  expect_error(class = "antithetic_carried", anti_loop(seed = 1, {
    for (i in 1:60) {
      y <- rnorm(5)
      try(fit <- if (i > 1 && y[1] > 1) stop() else lm(y ~ 1), silent = TRUE)
      slopes[i] <- coef(fit)
    }
  }))
  expect_error(anti_loop(for (i in 1:60) {
    if (i != 30) fit <- lm(rnorm(5) ~ 1)
    predict(fit)
  }), "`fit`")
})

test_that("a value of which only the kind is asked is refused too", {
  last <- 1
  seen <- NULL
  expect_error(class = "antithetic_carried", anti_loop(for (i in 1:60) {
    seen[i] <- is.character(last)
    last <- if (runif(1) < 0.5) "a" else 2
  }))
  met <- list()
  expect_error(class = "antithetic_carried", anti_loop(for (i in 1:200) {
    key <- sample(letters, 1)
    seen[i] <- is.null(met[[key]])
    met[[key]] <- TRUE
  }))
})

test_that("a use that fails for its type is refused, even if try() hides it", {
  words <- character(60)
  expect_error(class = "antithetic_carried", anti_loop(for (i in 1:60) {
    try(strsplit(words, ""), silent = TRUE)
    words[i] <- format(rnorm(1))
  }))
  data <- data.frame(x = 1:9, old = 9:1)
  expect_error(class = "antithetic_carried", anti_loop(for (i in 1:60) {
    data$y <- rnorm(9)
    try(lm(y ~ old, data), silent = TRUE)
    data$old <- data$y
  }))
})

test_that("a chain behind an argument or a package's wrapper is refused", {
  state <- list2env(list(x = 0))
  step <- function(i, e) e$x <- rnorm(1, e$x)
  expect_error(anti_loop(lapply(1:30, step, state)), "`x`")
  expect_error(anti_loop(Map(step, 1:30, list(state))), "`x`")
  expect_error(anti_loop(for (e in rep(list(state), 30)) step(1, e)), "`x`")
  wrapped <- Vectorize(local({
    hidden <- 0
    function(i) hidden <<- rnorm(1, hidden)
  }))
  expect_error(anti_loop(lapply(1:30, wrapped)), "`hidden`")
})

test_that("a table that is changed in place is refused", {
  skip_if_not_installed("data.table")
  table <- data.table::data.table(x = numeric(30))
  expect_refusal(anti_loop(for (i in 2:30) {
    data.table::set(table, i, "x", rnorm(1, table$x[i - 1]))
  }), "`table`", "in place")
})

test_that("passes that use the first two keep their law", {
  products <- vapply(1:300, function(seed) {
    total <- 0
    anti_loop(coupling = "lhs", k = 4, seed = seed, for (i in 1:4) {
      u <- runif(1) - 0.5
      if (i == 2) base <- u
      if (i > 2) total <- total + base * u
    })
    total
  }, 0)
  expect_within(mean(products), 0, sd(products) / sqrt(300))
})
