# The rules of CONTRIBUTING.md that the sources can show.

root <- test_path("..", "..")
skip_if_not(file.exists(file.path(root, "CONTRIBUTING.md")), "no sources here")
files <- list.files(file.path(root, "R"), "-.*[.]R$", full.names = TRUE)
code <- lapply(stats::setNames(files, basename(files)), parse)
part_of <- function(file) sub("-.*", "", file)

# For each part in the table's order, the others that it may call.
may_call <- local({
  lines <- readLines(file.path(root, "CONTRIBUTING.md"))
  cells <- strsplit(grep("^[|] `[a-z]+-[*]` [|]", lines, value = TRUE), "[|]")
  words <- function(text) unlist(regmatches(text, gregexpr("[a-z]+", text)))
  stats::setNames(
    lapply(cells, function(row) words(row[4])),
    vapply(cells, function(row) words(row[2]), "")
  )
})

test_that("each part may call only parts above it, so there is no cycle", {
  expect_setequal(names(may_call), setdiff(part_of(names(code)), "antithetic"))
  for (i in seq_along(may_call)) {
    earlier <- names(may_call)[seq_len(i - 1)]
    expect_identical(setdiff(may_call[[i]], earlier), character())
  }
})

test_that("each part calls exactly the parts that the table gives it", {
  homes <- character()
  uses <- list()
  for (file in names(code)) {
    for (definition in Filter(function(x) call_name(x) == "<-", code[[file]])) {
      homes[as.character(definition[[2]])] <- part_of(file)
      body <- eval(call("function", NULL, definition[[3]]))
      uses[[part_of(file)]] <- c(
        uses[[part_of(file)]], codetools::findGlobals(body)
      )
    }
  }
  for (part in names(may_call)) {
    called <- homes[intersect(uses[[part]], names(homes))]
    expect_identical(
      sort(setdiff(called, c(part, "util"))), sort(may_call[[part]]),
      info = part
    )
  }
})

test_that("only a family's own files test for a family or a link", {
  families <- lapply(family_makers(), function(make) make())
  names <- c(names(families), unlist(lapply(families, `[[`, "links")))
  compares <- function(x) {
    if (!is.call(x)) return(FALSE)
    parts <- as.list(x)[-1]
    text <- c(unlist(Filter(is.character, parts)), names(parts))
    tests <- call_name(x) %in% c("==", "!=", "identical", "%in%", "switch")
    tests && any(text %in% names) ||
      any(vapply(Filter(is.call, parts), compares, NA))
  }
  expect_true(compares(quote(if (fit$link == "log") 1)))
  found <- names(Filter(function(file) any(vapply(file, compares, NA)), code))
  expect_identical(
    grep("^(family|prior)-", found, invert = TRUE, value = TRUE), character()
  )
})
