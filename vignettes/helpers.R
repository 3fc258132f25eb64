# What the vignettes share.
library(antithetic)
knitr::opts_chunk$set(
  collapse = TRUE, comment = "#>", fig.width = 7.5, fig.height = 3.6, dpi = 88,
  fig.cap = ""
)
options(digits = 3, width = 90, knitr.kable.NA = "")

# Okabe and Ito's, which colour-blind readers can tell apart.
colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")

stored <- function(name) {
  read.csv(file.path("results", paste0(name, ".csv")), check.names = FALSE)
}

show_code <- function(file, language = "r") {
  cat(paste0("```", language), readLines(file), "```", sep = "\n")
}

as_study <- function(table) {
  structure(table, class = c("anti_study", "data.frame"))
}

rounded <- function(x, digits = 2) {
  trimws(formatC(signif(x, digits), digits, format = "fg", big.mark = ","))
}

span <- function(x) paste(unique(rounded(range(x))), collapse = " to ")

show_table <- function(table, names = colnames(table), digits = 2) {
  numeric <- vapply(table, is.numeric, NA)
  doubles <- vapply(table, is.double, NA)
  table[doubles] <- lapply(table[doubles], rounded, digits)
  knitr::kable(
    table,
    col.names = names, row.names = FALSE, align = ifelse(numeric, "r", "l")
  )
}

panels <- function(rows, columns) {
  par(mfrow = c(rows, columns))
  par(mar = c(3.2, 3.4, 1.6, 0.8), mgp = c(2.1, 0.7, 0))
}
