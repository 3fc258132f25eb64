x <- anti_replicate(320, c(a = rnorm(1), b = rexp(1)), seed = 1)
plain <- plain_replicates(x)
whole <- anti_summary(x)
frame <- as.data.frame(t(plain))

test_that("matrices, tables and lists of columns are all read alike", {
  forms <- list(plain, t(plain), frame, as.list(frame), cbind(frame, note = ""))
  for (form in forms) expect_identical(anti_summary(form), whole)
  expect_identical(vrf(frame), vrf(x))
  expect_identical(anti_summary(list(m = frame))$variable, c("m.a", "m.b"))
  frame$m <- unname(t(plain))
  frame$l <- as.list(frame$a)
  table <- anti_summary(frame)
  expect_identical(table$variable, c("a", "b", "m[1]", "m[2]", "l"))
  expect_identical(table$mcse, whole$mcse[c(1, 2, 1, 2, 1)])
})

test_that("tibbles and data tables are read, and left as they were", {
  skip_if_not_installed("dplyr")
  skip_if_not_installed("data.table")
  for (form in list(dplyr::as_tibble(frame), data.table::data.table(frame))) {
    expect_identical(anti_summary(form), whole)
    same <- function(rows) identical(class(rows), class(form)) * mean(rows$a)
    expect_equal(anti_summary(form, statistic = same)$mean, whole$mean[1])
  }
})

test_that("`along` is needed where no side is clearly the longest", {
  withr::local_seed(1)
  wide <- matrix(rnorm(64 * 100), 64)
  expect_refusal(anti_summary(wide), "64 x 100", "`along`")
  expect_equal(anti_summary(wide, along = 1)$mean, colMeans(wide))
  rownames(wide) <- paste0("b", 1:64)
  expect_identical(anti_summary(wide)$variable, rownames(wide))
  cube <- array(wide, c(2, 800, 4))
  expect_equal(anti_summary(cube)$mean, c(apply(cube, c(1, 3), mean)))
  for (form in list(wide, frame, x)) {
    expect_refusal(anti_summary(form, along = 3), "`along`")
  }
  expect_refusal(anti_summary(x, along = 1), "`along`")
})

test_that("a table's design counts only while its rows match", {
  own <- anti_replicate(600, c(a = rnorm(1), b = rexp(1)), k = 50, seed = 1)
  frame <- structure(as.data.frame(t(own)), design = attr(own, "design"))
  expect_identical(vrf(frame), vrf(own))
  expect_identical(vrf(frame[1:320, ])$k, c(20, 20))
})

test_that("errors that rbind() has made into text are failures", {
  rows <- lapply(1:320, function(i) frame[i, ])
  rows[[7]] <- try(stop("no"), silent = TRUE)
  table <- anti_summary(do.call(rbind, rows), na.rm = TRUE)
  expect_equal(table, anti_summary(rows, na.rm = TRUE))
  expect_identical(table$failed, c(1L, 1L))
})

test_that("the tables of replicates are stacked, with the list's groups", {
  run <- function(simplify) {
    anti_replicate(200, simplify = simplify, k = 10, seed = 1, {
      data.frame(method = factor(c("z", "y"), c("z", "y")), est = rnorm(2))
    })
  }
  tables <- run(FALSE)
  stacked <- anti_summary(tables, by = "method")
  expect_identical(stacked$method, factor(c("z", "y"), c("z", "y")))
  expect_identical(stacked$mcse, anti_summary(tables)$mcse)
  expect_identical(anti_summary(tables)$variable, c("est1", "est2"))
  expect_identical(anti_summary(run("array"), by = "method"), stacked)
  tables[5] <- list(NULL)
  stacked <- anti_summary(tables, by = "method", na.rm = TRUE)
  expect_identical(stacked$failed, c(1L, 1L))
  expect_identical(stacked$mcse, anti_summary(tables, na.rm = TRUE)$mcse)
  tables[[9]]$other <- 1
  expect_refusal(anti_summary(tables, by = "method"), "same columns", "9")
})

test_that("what is meant for replicates is refused for draws", {
  draws <- anti_mcmc(model_slice(), 2, 50, seed = 1)
  expect_refusals(anti_summary, list(draws), list(
    statistic = mean, by = ".chain", along = 1, na.rm = TRUE, na.rm = NA
  ))
  expect_refusal(anti_summary(cbind(frame, .chain = 1)), "`.group`")
  expect_refusal(anti_summary(frame[0, ]), "no rows")
  expect_refusal(anti_summary(cbind(frame, frame)), "`a`, `b`")
})
