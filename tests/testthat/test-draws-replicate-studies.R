runs <- lapply(1:4, function(seed) {
  anti_replicate(400, rnorm(1, seed), seed = seed)
})
long <- data.frame(
  rep = 1:400, method = rep(c("iv", "ols"), each = 800),
  n = rep(c(20L, 100L), each = 400), est = unlist(runs)
)
by <- c("method", "n")
whole <- anti_summary(long, by = by)

round_trip <- function(table) {
  file <- withr::local_tempfile()
  write.csv(table, file)
  read.csv(file)
}

test_that("each cell is its own study, and its keys keep their types", {
  expect_identical(
    as.list(whole[1:3]),
    list(method = long$method[1:4 * 400], n = c(20L, 100L, 20L, 100L),
         variable = rep("est", 4))
  )
  expect_identical(whole$mcse, sapply(runs, function(x) anti_summary(x)$mcse))
  expect_identical(anti_summary(long[-1], by = by), whole)
  expect_identical(coef(whole)["ols:20:est", "mean"], mean(runs[[3]]))
  odd <- setNames(long, c("rep", "a + b", "n", "est"))
  odd$n <- as.Date("2020-01-01") + replace(long$n, long$n == 20, NA)
  table <- anti_summary(odd, by = c("a + b", "n"))
  expect_identical(table$n[1:2], as.Date(c("2020-04-10", NA)))
  numbers <- as.matrix(long[1:800, -2])
  expect_identical(anti_summary(numbers, by = "n")$mcse, whole$mcse[1:2])
})

test_that("the keys print beside each row", {
  lines <- capture_output_lines(print(whole[c(4, 1), ]))
  expect_match(lines[1], "^method n   variable +mean +mcse")
  expect_match(lines[2], "^ols    100 est +4[.]0|^ols    100 est +3[.]9")
  expect_length(lines, 3)
  whole$method <- strrep(whole$method, 20)
  lines <- capture_output_lines(print(whole[1:2, ]))
  expect_match(lines[c(1, 5)], "^method = (iv)+, n = (20|100)$")
  expect_match(lines[c(3, 7)], "^est +[012][.]")
})

test_that("several conditions are not pooled unless that is asked for", {
  expect_refusal(anti_summary(long), "`by = \"method\"`", "character()")
  expect_refusal(anti_summary(long[-2]), "`rep`", "`by`")
  expect_refusal(anti_summary(long[3:4]), "`n`", "`by`")
  # Rows of one replicate are dependent, so they must share a group.
  twice <- data.frame(m = rep(c("a", "b"), each = 400), est = runs[[1]])
  twice$est <- sin(1e3 * twice$est)
  once <- anti_summary(twice$est[1:400])$mcse
  for (x in list(twice, data.frame(rep = 1:400, twice[2]))) {
    expect_equal(anti_summary(x, by = character())$mcse, once)
  }
  twice$m <- ifelse(twice$est > 0.9, "warning", "fine")
  expect_silent(anti_summary(twice[1:400, ]))
})

test_that("replicates' numbers restore the order, also from a file", {
  sorted <- long[order(long$est), ]
  for (x in list(sorted, round_trip(sorted), round_trip(long[-1]))) {
    expect_equal(anti_summary(x, by = by), whole)
  }
  for (number in list(long$rep - 1, paste(long$rep), long$rep + 1e6)) {
    expect_equal(anti_summary(replace(long, 1, number), by = by), whole)
  }
  names(sorted)[1] <- "unusual"
  expect_equal(anti_summary(sorted, by = by), whole)
  expect_refusal(anti_summary(sorted[-1], by = by), "`est`", "sorted")
})

test_that("replicates' numbers restore the gaps", {
  gone <- withr::with_seed(1, runif(1600) < 0.3) | long$rep > 398
  holed <- within(long, est[gone] <- NA)
  right <- anti_summary(holed, by = by, na.rm = TRUE)
  filtered <- anti_summary(long[!gone, ], by = by)
  expect_identical(filtered$mcse, right$mcse)
  expect_null(filtered$failed)
  expect_identical(anti_summary(na.omit(holed), by = by, na.rm = TRUE), right)
  one <- anti_summary(na.omit(holed[1:400, 4, drop = FALSE]), na.rm = TRUE)
  expect_identical(c(one$mcse, one$failed), c(right$mcse[1], right$failed[1]))
  expect_refusal(anti_summary(na.omit(holed[-1]), by = by), "`na.omit()`")
  # A filter keeps the attribute from na.omit(), which no longer fits the rows.
  part <- na.omit(holed)
  part <- part[part$method == "iv" & part$n == 20, ]
  expect_identical(anti_summary(part)$mcse[2], right$mcse[1])
})

test_that("counts that are outcomes stay variables", {
  counts <- withr::with_seed(1, data.frame(
    iter = rpois(400, 20), cost = sample(1e6, 400), i = sample(30, 400, TRUE)
  ))
  expect_identical(anti_summary(counts)$variable, names(counts))
  few <- data.frame(iter = c(900, 20, 310, 45, 77, 140), y = sin(1:6))
  expect_identical(short(anti_summary(few))$variable, names(few))
  # Strata give each value of `i` exactly as often as the others.
  even <- anti_replicate(640, c(i = sample(10, 1), y = rnorm(1)), seed = 1)
  expect_identical(anti_summary(even)$variable, c("i", "y"))
})

test_that("a bad `by` is refused, and small cells draw one warning", {
  expect_refusals(anti_summary, list(long), list(
    by = 2, by = NA_character_, by = c("n", "n"), by = ~method
  ))
  expect_refusal(anti_summary(long, by = "size"), "`by`", "`size`", "`method`")
  expect_refusal(anti_summary(runs[[1]], by = "n"), "`by`")
  clash <- setNames(long, c("rep", "method", "sd", "est"))
  expect_refusal(anti_summary(clash, by = c("method", "sd")), "`sd`", "Rename")
  expect_length(capture_warnings(anti_summary(long[1:5, ], by = "rep")), 1)
})
