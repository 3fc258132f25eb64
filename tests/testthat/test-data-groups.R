groups_of <- function(...) fit_spec(quick_glmer(...))$groups

test_that("group terms have the levels and designs that lme4 gives them", {
  skip_if_not_installed("lme4")
  data <- changed(
    trial,
    code = 10 * (9 - as.integer(trial$g)), text = rev(as.character(trial$g)),
    spare = factor(trial$g, c("z", letters[8:1])),
    gaps = replace(trial$g, c(2, 20), NA)
  )
  formulas <- c(
    count ~ (1 | code), count ~ (1 | text), count ~ (x | spare),
    count ~ x + (1 | gaps), count ~ (x + o || g), count ~ (1 | g / h),
    count ~ (0 + h | g), count ~ 0 + x + (1 | g) + (1 | h:g),
    count ~ x - 1 + (1 | g), count ~ (poly(x, 2) | code)
  )
  for (formula in formulas) {
    theirs <- lme4::glFormula(formula, data, poisson)
    fit <- quick_glmer(formula, data, poisson)
    expect_equal(model.matrix(fit), theirs$X, ignore_attr = "msgScaleX")
    terms <- fit_spec(fit)$groups
    random <- theirs$reTrms
    expect_length(terms, length(random$cnms))
    for (term in terms) {
      same <- vapply(random$cnms, identical, NA, term$columns)
      i <- which(same & names(random$cnms) == term$name)
      expect_identical(term$levels, levels(random$flist[[term$name]]))
      z <- Matrix::KhatriRao(t(diag(max(term$index))[term$index, ]), t(term$x))
      expect_equal(
        as.matrix(z), as.matrix(random$Ztlist[[i]]), ignore_attr = TRUE
      )
    }
  }
})

test_that("long codes keep their digits, and nested labels stay apart", {
  data <- changed(trial, id = 1e15 + as.integer(trial$h))
  expect_identical(
    groups_of(score ~ (1 | id), data)[[1]]$levels,
    paste0("100000000000000", 1:3)
  )
  data <- cbind(trial, a = c("p:q", "p"), b = c("r", "q:r"))
  expect_length(groups_of(score ~ (1 | a:b), data)[[1]]$levels, 2)
})

test_that("names from awkward levels survive posterior and a CSV file", {
  data <- trial
  levels(data$g) <- c(
    "a,b", "a b", "a.b", "[1]", "say \"no\"", "stop('x')", "caf\u00e9", "a]["
  )
  fit <- quick_glmer(score ~ (I(x - 1) | g), data)
  names <- colnames(as.matrix(fit))
  expect_length(unique(names), 5 + 16)
  expect_equal(predict(fit, data), predict(fit))
  skip_if_not(l10n_info()[["UTF-8"]])
  file <- withr::local_tempfile(fileext = ".csv")
  write.csv(fit, file, row.names = FALSE)
  expect_named(read.csv(file, check.names = FALSE), names(fit))
  skip_if_not_installed("posterior")
  arrays <- posterior::as_draws_rvars(posterior::as_draws(fit))
  expect_identical(dim(arrays$r_g), c(8L, 2L))
})

test_that("new rows find their level, whatever the column's type", {
  data <- changed(trial, id = sprintf("%03d", trial$g))
  fit <- quick_glmer(score ~ x + (x | id), data)
  rows <- data[c(48, 7), ]
  for (id in list(rows$id, factor(rows$id), c(8, 2))) {
    expect_equal(predict(fit, changed(rows, id = id)), predict(fit)[c(48, 7)])
  }
})

test_that("an unseen level is an error, unless it is allowed or not needed", {
  fit <- quick_glmer(score ~ x + (1 | g / h), trial)
  new <- data.frame(x = 0, g = "z", h = "A")
  expect_refusal(predict(fit, new), "\"A:z\"", "allow.new.levels", "re.form")
  expect_true(is.finite(predict(fit, new, allow.new.levels = TRUE)))
  expect_equal(
    unname(predict(fit, new["x"], re.form = NA)), mean(fit$`(Intercept)`)
  )
})

test_that("checks on the data cover the columns of group terms", {
  typed <- changed(trial, x = replace(trial$x, 3, "n/a"))
  expect_refusal(quick_glmer(score ~ (x | g), typed), "`x`", "\"n/a\"")
  infinite <- changed(trial, x = replace(trial$x, 3, Inf))
  expect_refusal(quick_glmer(score ~ (x | g), infinite), "`x`", "row 3")
  expect_refusal(quick_glmer(score ~ (1 | G), trial), "Did you mean `g`?")
  typed <- changed(trial, g = replace(as.character(trial$g), 1, "A "))
  expect_warning(quick_glmer(score ~ (1 | g), typed), "\"A \"")
  expect_refusal(quick_glmer(score ~ (1 | cbind(w, w)), trial), "one label")
})
