# Compares two outputs of engine.cpp: every instruction set in the second with
# the portable code in the first. Further arguments name the instruction sets
# that the second must have run.
arguments <- commandArgs(trailingOnly = TRUE)

# A list with an element for each instruction set, and in it one for each name.
read_results <- function(file) {
  lines <- strsplit(readLines(file), " ", fixed = TRUE)
  lapply(split(lines, vapply(lines, `[`, "", 1)), function(lines) {
    values <- lapply(lines, function(line) as.double(line[-(1:2)]))
    lapply(split(values, vapply(lines, `[`, "", 2)), unlist)
  })
}
reference <- read_results(arguments[1])$portable
results <- read_results(arguments[2])
stopifnot(length(reference) > 0, setequal(names(results), arguments[-(1:2)]))

# Relative to the value, or absolute where the value is below 1.
differences <- vapply(results, function(result) {
  stopifnot(identical(lengths(result), lengths(reference)))
  mapply(function(x, y) max(abs(x - y) / pmax(1, abs(y))), result, reference)
}, numeric(length(reference)))
print(signif(differences, 1))
if (!isTRUE(all(differences < 1e-9))) stop("Results differ by more than 1e-9.")
