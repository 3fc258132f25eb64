# A row gets the same answer whichever rows come with it, or else an error.

rows <- withr::with_seed(1, {
  site <- rep(1:6, 8)
  data.frame(
    x = rnorm(48), count = rpois(48, 4) + 1L, w = rep(1:3, each = 16),
    y = site / 2 + rexp(48), flag = runif(48) < 0.5, word = letters[site],
    level = factor(site, 6:1), rank = ordered(site), code = site * 1e5,
    day = as.Date("2020-01-01") + 30 * site,
    wait = as.difftime(site + runif(48), units = "weeks"),
    # Every half hour, across the night on which the clocks go back.
    time = as.POSIXct("2020-10-24 23:30", "Europe/London") + 1800 * site
  )
})

centre <- function(v) v - mean(v)
coded <- function(v) as.integer(factor(v))

# In each, `.` stands for a column. The first are sure to have a meaning in new
# rows.
sure <- list(
  number = expression(
    ., I(. - mean(.)), scale(.), I(scale(.)^2), poly(., 2), I(. > median(.)),
    I((. - min(.)) / diff(range(.))), splines::ns(. / sd(.), 2), cut(., 2),
    replace(., which(. > 1), 1), pmin(., quantile(., 0.8))
  ),
  label = expression(., factor(.), as.integer(factor(.)), coded(.)),
  weights = expression(w, w / sum(w), w / max(w), rep(2, length(w))),
  response = expression(y, log(y), as.numeric(scale(y)), I(y / mean(y))),
  offset = expression(NULL, log(count), log(count / mean(count)))
)
doubtful <- list(
  number = expression(centre(.), rank(.), cumsum(.), ave(., w), rev(.)),
  label = expression(duplicated(.), match(., unique(.))),
  weights = expression(rank(y), ave(y, w, FUN = length), seq_len(48)),
  response = expression(centre(y), rank(y), c(0, diff(y))),
  offset = expression(centre(x), seq_along(x) / 48)
)

random_call <- function(doubts) {
  pick <- function(part, columns = NULL) {
    form <- sample(if (part %in% doubts) doubtful[[part]] else sure[[part]], 1)
    if (is.null(columns)) return(form[[1]])
    do.call(substitute, list(form[[1]], list(. = sample(columns, 1)[[1]])))
  }
  numbers <- expression(x, count, as.numeric(wait), as.numeric(day))
  labels <- expression(word, level, rank, code, day, time, flag)
  bquote(anti_glmer(
    .(pick("response")) ~ .(pick("number", numbers)) +
      (1 | .(pick("label", labels))), rows,
    weights = .(pick("weights")), offset = .(pick("offset")), prior_sd = 10,
    k = 2, iter = 10, warmup = 10, control_variates = FALSE, seed = 1
  ))
}

# Each gives a matrix with a column for each row of `data`.
row_methods <- list(
  function(fit, data) rbind(predict(fit, data)),
  function(fit, data) t(predict(fit, data, "response", TRUE, se.fit = TRUE)),
  function(fit, data) posterior_linpred.anti_fit(fit, FALSE, data, 5),
  function(fit, data) anti_log_lik(fit, data),
  function(fit, data) {
    rbind(simulation_weights(fit_spec(fit), data, n = nrow(data %||% rows)))
  }
)

test_that("a row means the same alone, reordered, and among the fitted rows", {
  withr::local_seed(1)
  refusals <- 0
  for (trial in 1:60) {
    doubts <- if (trial > 35) sample(names(doubtful), 1)
    call <- random_call(doubts)
    fit <- suppressWarnings(eval(call))
    for (method in row_methods) {
      expected <- method(fit, NULL)
      for (chosen in list(1:48, sample(48), sample(48, 1), sample(48, 7))) {
        found <- tryCatch(
          method(fit, droplevels(rows[chosen, ])),
          antithetic_error = conditionMessage
        )
        if (is.character(found) && !is.null(doubts)) {
          refusals <- refusals + 1
          expect_match(found, "depends on other rows|needs the column")
        } else {
          expect_values(
            found, expected[, chosen, drop = FALSE],
            tolerance = 1e-7, info = deparse1(call)
          )
        }
      }
    }
  }
  expect_gt(refusals, 50)
})

test_that("a summary is that of all the rows given, as it was in the fit", {
  fit <- quick_glm(y ~ I(x - mean(x)), data = rows, subset = NULL)
  part <- short(update(fit, subset = w > 1, iter = 30, seed = 1))
  expect_equal(
    unname(predict(part, data.frame(x = 1))),
    mean(part[[1]] + part[[2]] * (1 - mean(rows$x)))
  )
})

test_that("positions are never stored as if they were summaries", {
  fit <- quick_glm(y ~ replace(x, which(x > 1), 1), data = rows)
  predicted <- unname(predict(fit, data.frame(x = c(5, 1, 9))))
  expect_equal(predicted, rep(predicted[2], 3))
})

test_that("a term with no meaning in new rows is named", {
  fit <- quick_glm(y ~ centre(x) + count, data = rows)
  expect_refusal(predict(fit, rows[1:3, ]), "`centre(x)` depends on other rows")
  expect_refusal(anti_effects(fit, "x"), "`centre(x)`")
  effect <- suppressMessages(short(anti_effects(fit, "count")))
  expect_equal(effect$mean, mean(fit$count))
})

test_that("a fit from 0.2.0, which stored no summaries, says so too", {
  for (response in expression(I(y - mean(y)), as.numeric(y > median(y)))) {
    fit <- eval(bquote(quick_glm(.(response) ~ x, data = rows)))
    attr(fit, "fit")$outcome_inputs <- NULL
    attr(attr(attr(fit, "fit")$frame, "terms"), "predvars")[[2]] <- response
    for (part in list(rows[1, ], rows[1:4, ])) {
      expect_refusal(anti_log_lik(fit, part), "depends on other rows")
    }
    expect_equal(anti_log_lik(fit, rows), anti_log_lik(fit))
  }

  old <- quick_glm(log(y) ~ x, data = rows)
  attr(old, "fit")$outcome_inputs <- NULL
  expect_values(anti_log_lik(old, rows[2:1, ]), anti_log_lik(old)[, 2:1])
})

test_that("text cannot stand for two times that print alike", {
  fit <- quick_glmer(y ~ (1 | time), rows)
  expect_refusal(
    predict(fit, data.frame(time = "2020-10-25 01:30:00")), "more than one"
  )
})

test_that("a new level's effect follows its label", {
  fit <- quick_glmer(y ~ (1 | word) + (1 | w), rows)
  draws <- function(word, ...) {
    data <- data.frame(word, w = 9)
    posterior_linpred.anti_fit(fit, FALSE, data, NULL, NULL, TRUE, 1, ...)
  }
  both <- draws(c("p", "q"))
  expect_values(draws(c("q", "a", "p"))[, c(3, 1)], both)
  expect_values(draws("q"), both[, 2, drop = FALSE])
  expect_gt(sd(both[, 1] - both[, 2]), 0.1)
})

test_that("a column that scale() made may come back as a vector", {
  fit <- quick_glm(y ~ z + I(z^2), data = changed(rows, z = scale(rows$x)))
  new <- data.frame(z = scale(rows$x)[1:2])
  expect_equal(expect_silent(predict(fit, new)), predict(fit)[1:2])
})

test_that("a rare level counts in large data too", {
  large <- data.frame(y = sin(1:20000))
  large$g <- replace(rep("d", 20000), c(2, 4, 6), c("a", "b", "c"))
  fit <- quick_glm(y ~ as.integer(factor(g)), data = large)
  expect_equal(predict(fit, large[6, ]), predict(fit)[6])
})

test_that("a term that uses no column does not follow the rows' positions", {
  fit <- quick_glm(y ~ gl(2, 24), data = rows)
  expect_equal(predict(fit, rows), predict(fit))
  expect_refusal(predict(fit, rows[48:1, ]), "depends on other rows")
})
