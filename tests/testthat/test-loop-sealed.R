test_that("results are filled as in plain R", {
  expect_as_plain(x <- numeric(30), for (i in 1:30) x[i] <- draw())
  expect_as_plain(x <- NULL, for (i in 1:30) x[[i]] <- draw())
  expect_as_plain(x <- c(), for (i in letters) x[i] <- draw())
  expect_as_plain(x <- rep(NA, 30), for (i in 30:1) x[i] <- draw() > 1)
  expect_as_plain(x <- list(), for (i in 1:30) x[[i]] <- list(draw(), NULL))
  expect_as_plain(
    x <- array(0, c(2, 30, 3)), for (i in 1:30) x[2, i, ] <- draw() * 1:3
  )
})

test_that("so are lists, tables and matrices, in part", {
  expect_as_plain(x <- list(a = NULL, b = list(m = diag(30))), for (i in 1:30) {
    x$a[i] <- draw()
    x$b[["m"]][i, 2] <- draw()
    x$c[[i]] <- "text"
  })
  expect_as_plain(x <- data.frame(a = 0, f = factor("u", c("u", "v"))), {
    for (i in 1:30) {
      x[i, ] <- list(draw(), "u")
      x$a[i] <- x$a[i] + 1
      x[i, "f"] <- if (x[i, "a"] > 1) "v" else "u"
      x[i, "new"] <- letters[i]
    }
  })
  expect_as_plain(x <- matrix(0, 30, 2), for (i in 1:30) {
    x[i, ] <- draw()
    colnames(x) <- c("a", "b")
    for (j in seq_len(ncol(x))) x[i, j] <- x[i, "a"] * j
  })
})

test_that("results are extended as in plain R", {
  expect_as_plain(x <- NULL, for (i in 1:30) x <- c(x, a = draw()))
  expect_as_plain(x <- NULL, for (i in 1:30) x <- append(x, draw()))
  expect_as_plain(x <- y <- NULL, for (i in 1:30) {
    row <- c(u = draw(), v = i)
    x <- if (is.null(x)) rbind(row) else rbind(x, row)
    y <- cbind(y, row)
    z <- x[i, "u"] + y[1, ncol(y)]
  })
  expect_as_plain(x <- data.frame(), for (i in 1:30) {
    if (draw() > -0.5) x <- rbind(x, data.frame(i, a = draw()))
  })
  expect_as_plain(x <- data.frame(), for (i in 1:9) {
    x <- rbind(x, c(i, draw()))
    colnames(x) <- c("a", "b")
  })
})

test_that("so are lists, and results of a random length", {
  expect_as_plain(x <- list(a = NULL, b = NULL), for (i in 1:30) {
    row <- c(draw(), i)
    x$a <- rbind(x$a, row)
    x$b <- append(x$b, row)
  })
  expect_as_plain(x <- y <- list(), for (i in 1:30) {
    if (draw() > 0) x[[length(x) + 1]] <- i
    y <- c(y, list(draw()))
  })
  expect_as_plain(x <- data.frame(a = 0)[0, , drop = FALSE], for (i in 1:30) {
    if (draw() > 0) x[nrow(x) + 1, ] <- i
  })
})

test_that("totals are added to, and say where results go", {
  expect_as_plain(hits <- total <- tally <- c(0, 0, 0), for (i in 1:30) {
    z <- draw()
    if (z > 0) hits <- hits + 1L
    count <- if (i == 1) 0L else sum(count, z > 1)
    total <- z^2 + total - z / 30
    tally[sign(z) + 2] <- tally[sign(z) + 2] + 1
  })
  expect_as_plain(kept <- (est <- big <- numeric(30))[1], for (i in 1:30) {
    z <- draw()
    if (z < -0.5) next
    kept <- kept + 1
    est[kept] <- z
    big[kept] <- est[kept] > 1.5
  })
})

test_that("a pass may use buffers, counters and what was set up once", {
  expect_as_plain(y <- m <- numeric(5), for (i in 1:30) {
    y[1] <- draw() > 0
    for (t in 2:5) y[t] <- y[t - 1] + (draw() > 0)
    m[i] <- mean(y)
  })
  expect_as_plain(d <- m <- data.frame(x = 1:3), for (i in 1:30) {
    d$y <- d$x * draw()
    m[i, 1] <- coef(lm(y ~ x, d))[[2]]
  })
  expect_as_plain(d <- m <- data.frame(x = 1:3), for (i in 1:30) {
    d <- within(d, e <- c(draw(), 0, draw()))
    d$y <- with(d, x + e)
    fit <- lm(y ~ x, data = d)
    d$residual <- residuals(fit)
    m[i, 1] <- d$residual[1]
    rm(fit)
  })
  expect_as_plain(rows <- x <- -1:0, for (i in 1:30) {
    if (i == 1) base <- draw()
    rows <- rows + 2
    x[rows] <- base + draw() + rows
  })
  expect_as_plain(x <- NULL, for (i in 1:30) {
    t <- t(draw())
    sd <- sd(c(t, draw()))
    x[i] <- sd
  })
})

test_that("helpers, handlers and objects may keep results and counts", {
  setup <- quote({
    failures <- 0
    notes <- new.env()
    locked <- list2env(list(total = 0, all = numeric(30)))
    lockEnvironment(locked)
    one <- function(i) {
      notes$seen <- c(notes$seen, draw())
      locked$total <- locked$total + draw()
      locked$all[i] <- draw()
      tryCatch(if (draw() > 0) stop("no") else i, error = function(e) {
        failures <<- failures + 1
        NA
      })
    }
  })
  for (loop in expression(sapply(1:30, one), for (i in 1:30) one(i))) {
    ways <- both_ways(setup, loop)
    expect_identical(ways$coupled, ways$plain)
  }
  expect_as_plain(hits <- x <- 0, for (i in 1:40) {
    fit <- function() if (draw() > 0) stop("no") else 1
    try(hits <- hits + fit(), silent = TRUE)
    try(x <- c(x, fit()), silent = TRUE)
    try(x <- append(x, fit()), silent = TRUE)
  })
})

test_that("results can be printed and saved while the loop runs", {
  file <- withr::local_tempfile()
  ways <- both_ways(bquote(file <- .(file)), quote(for (i in 1:30) {
    if (i == 1) x <- hits <- 0
    x[i] <- draw()
    hits <- hits + (x[i] > 0)
    cat(sprintf("%d: %.3f\n", hits, mean(x)))
    if (i %% 10 == 0) try(print(summary(x)))
    report <- function() cat(hits)
    suppressWarnings(list(hits <- hits + 0, report()))
    if (!file.exists(file) && i == 20) saveRDS(x, file)
  }))
  expect_identical(ways$coupled, ways$plain)
  expect_identical(readRDS(file), ways$plain$variables$x[1:20])
  expect_as_plain(bar <- txtProgressBar(0, 30, style = 3), for (i in 1:30) {
    draw()
    setTxtProgressBar(bar, i)
    if (i == 30) rm(bar)
  })
})

test_that("tibbles are filled and bound as in plain R", {
  skip_if_not_installed("dplyr")
  expect_as_plain(x <- y <- dplyr::tibble(a = 0), for (i in 1:20) {
    x <- dplyr::bind_rows(x, dplyr::tibble(a = draw(), b = "text"))
    y[i, "a"] <- draw()
    y$a[i] <- y$a[i] * 2
  })
  expect_as_plain(`%>%` <- dplyr::`%>%`, for (i in 1:20) {
    if (i == 1) x <- d <- dplyr::tibble(a = 1:3)
    d <- d %>% dplyr::mutate(e = draw())
    d <- dplyr::mutate(d, y = a + e)
    x <- x %>% dplyr::add_row(a = mean(d$y))
  })
})
