cell <- function(n, shrink, method) {
  fits <- anti_replicate(320, seed = n, {
    x <- rnorm(n, 0.5)
    c(estimate = shrink * mean(x), se = sd(x) / sqrt(n))
  })
  data.frame(rep = 1:320, method, n, t(fits))
}
long <- rbind(
  cell(5, 1, "plain"), cell(20, 1, "plain"),
  cell(5, 0.8, "shrunk"), cell(20, 0.8, "shrunk")
)
one <- long[1:320, ]
by <- c("method", "n")
whole <- anti_performance(long, 0.5, by)
value <- function(table, measure, column = "estimate") {
  table[[column]][table$measure %in% measure]
}

test_that("estimates equal those of rsimsum, also with failed fits", {
  skip_if_not_installed("rsimsum")
  long$estimate[c(3, 400:420)] <- NA
  long$se[c(3, 9, 1000)] <- NA
  long$low <- long$estimate - 3 * long$se
  long$high <- long$estimate + long$se
  names <- c(
    bias = "bias", empse = "empse", mse = "mse", modelse = "modelse",
    relerror = "relerror", coverage = "cover", becoverage = "becover",
    power = "power", replicates = "nsim"
  )
  for (limits in list(NULL, c("low", "high"))) {
    ours <- anti_performance(
      long, 0.5, by,
      lower = limits[1], upper = limits[2], level = 0.9
    )
    theirs <- rsimsum::simsum(
      long, "estimate", "se", 0.5,
      by = rev(by), ci.limits = limits, control = list(level = 0.9)
    )$summ
    for (name in names(names)) {
      expect_equal(value(ours, name), theirs$est[theirs$stat == names[name]])
    }
    expect_identical(value(ours, "failed"), c(2, 21, 0, 1))
  }
})

test_that("errors are those of the jackknife", {
  expect_named(whole, c(by, "measure", "estimate", "mcse", "vrf"))
  one$se[c(5, 60)] <- NA
  jack <- anti_summary(one[4:5], na.rm = TRUE, statistic = function(rows) {
    error <- rows$estimate - 0.5
    modelse <- sqrt(mean(rows$se^2))
    c(
      bias = mean(error), empse = sd(error), mse = mean(error^2),
      rmse = sqrt(mean(error^2)), modelse = modelse,
      relerror = 100 * (modelse / sd(error) - 1),
      coverage = mean(abs(error) < qnorm(0.975) * rows$se)
    )
  })
  ours <- anti_performance(one, 0.5)[1:7, ]
  expect_identical(ours$measure, jack$variable)
  expect_equal(ours$estimate, jack$mean)
  expect_lt(max(abs(log(ours$mcse / jack$mcse))), 0.05)
})

test_that("only the measures that the columns allow are given", {
  measures <- function(...) head(anti_performance(...)$measure, -2)
  expect_identical(measures(one$estimate, 0), c("bias", "empse", "mse", "rmse"))
  expect_identical(
    measures(one, NULL),
    c("empse", "modelse", "relerror", "becoverage", "power")
  )
  limits <- data.frame(a = one$estimate - 1, b = one$estimate + 1)
  table <- anti_performance(limits, 0, lower = "a", upper = "b")
  expect_equal(value(table, "power"), mean(abs(one$estimate) > 1))
  expect_equal(value(table, "power"), 1 - value(table, "coverage"))
  p <- list(p = rep(c(0.1, 0.2), 32), other = rep(1, 64))
  table <- anti_performance(p, NULL, p = "p", level = 0.9)
  expect_identical(table$estimate, c(0.5, 64, 0))
})

test_that("a cell in which all failed has only its counts", {
  long$se[1:320] <- NA
  table <- expect_silent(anti_performance(long, 0.5, by))
  expect_identical(table$estimate[1:11], c(rep(NA, 9), 0, 320))
  expect_identical(table[-(1:11), ], whole[-(1:11), ])
})

test_that("every form of truth reaches the right cells", {
  long$theta <- long$n / 10
  right <- anti_performance(long, "theta", by)
  expect_equal(value(right, "bias"), value(whole, "bias") - c(0, 1.5))
  table <- data.frame(n = c("20", "5"), truth = c(2, 0.5))
  expect_identical(anti_performance(long, table, by), right)
  named <- anti_performance(long[1:640, ], c("20" = 2, "5" = 0.5), "n")
  expect_identical(named$estimate, right$estimate[1:22])
  expect_identical(anti_performance(long, c(slope = 0.5), by), whole)
  file <- withr::local_tempfile()
  write.csv(long[order(long$se), ], file)
  expect_equal(anti_performance(read.csv(file), "theta", by), right)
})

test_that("a truth that does not match the conditions is refused", {
  refused <- function(truth, ...) {
    part <- long[long$n == 5, ]
    expect_refusal(anti_performance(part, truth, "method"), "`truth", ...)
  }
  refused(c(1, 2), "2 values", "`method`")
  refused(c(plain = 1), "no value for method = shrunk")
  refused(c(plain = 1, shrunk = 1, iv = 1), "not in `x`: method = iv")
  refused(c(plain = 1, shrunk = NA), "NA")
  refused("theta", "`theta`")
  refused("method", "numbers")
  refused(data.frame(n = 5, truth = 1), "none is in `by`")
  refused(data.frame(method = long$method, truth = 1), "more than one")
  expect_refusal(anti_performance(long, c(a = 1, b = 2), by), "data frame")
  expect_refusal(anti_performance(cbind(one, t = NA), "t"), "`t`", "missing")
  expect_refusal(anti_performance(one), "`truth`")
})

test_that("other bad input is refused", {
  expect_refusals(anti_performance, list(x = one, truth = 0), list(
    estimate = "b", estimate = 1, estimate = NULL, se = "sd", se = "estimate",
    se = "method", p = "estimate", lower = "se", level = 95, by = "m", x = mean
  ))
  expect_refusal(anti_performance(one[-5], 0, se = "se"), "`se`")
  expect_refusal(anti_performance(long, 0), "`method`")
  expect_refusal(
    anti_performance(one, 0, lower = "se", upper = "estimate"), "exceed"
  )
})

test_that("it prints to the digits that its errors support", {
  lines <- capture_output_lines(print(whole))
  expect_match(lines[1], "^method n  measure +estimate +mcse +vrf$")
  expect_match(lines[8], "^plain  5  coverage +0[.][0-9]{2} +0[.]0[1-9] ")
  expect_match(lines[11], "replicates +320$")
  expect_identical(attr(subset(whole, n == 5), "level"), 0.95)
  expect_identical(class(whole[1:2]), "data.frame")
})

test_that("it plots with any number of conditions, and restores the device", {
  withr::local_pdf(NULL)
  before <- par("mfrow", "mar")
  long$third <- long$n > 5
  for (by in list(character(), "n", "method", by, c(by, "third"))) {
    table <- anti_performance(long, 0.5, by)
    expect_identical(expect_silent(plot(table)), table)
  }
  expect_identical(par("mfrow", "mar"), before)
  layout <- condition_layout(whole[whole$measure == "bias", ])
  expect_identical(layout$legend, c("plain", "shrunk"))
  expect_identical(layout$axes, list(n = c("5", "20")))
  expect_identical(round(layout$at), c(1, 2, 1, 2))
  expect_refusal(plot(whole, "size"), "`measure`")
})

test_that("a file's labels may have accents, and its slips are named", {
  skip_if_not(l10n_info()[["UTF-8"]])
  file <- withr::local_tempfile()
  methods <- c("m\u00e9diane", "moyenne")
  table <- data.frame(method = methods, estimate = sin((1:400)^2))
  utils::write.csv(table, file, row.names = FALSE)
  read <- utils::read.csv(file)
  expect_equal(
    anti_performance(read, 0, "method"), anti_performance(table, 0, "method")
  )
  read$method[read$method == "moyenne"][1:100] <- "Moyenne "
  expect_warning(anti_performance(read, 0, "method"), "differ only in case")
  read$estimate[7] <- "n/a"
  expect_refusal(anti_performance(read[-1], 0), "`estimate`", "n/a")
})
