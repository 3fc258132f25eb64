# Each kernel's arithmetic against the most that the CPU can do. peak.cpp times
# the kernels without R, and is compiled with R's own compiler and flags.
config <- function(name) tools::Rcmd(c("config", name), stdout = TRUE)
program <- tempfile("peak")
folders <- c(
  "inst/include", "src", "tools", system.file("include", package = "sitmo")
)
sources <- c(
  "bench/peak.cpp", "src/regression/coordinates.cpp",
  Sys.glob("src/kernels/*.cpp")
)
stopifnot(system(paste(c(
  config("CXX17"), config("CXX17STD"), config("CXX17FLAGS"), "-pthread",
  paste0("-I", shQuote(folders)), sources, "-o", shQuote(program)
), collapse = " ")) == 0)

times <- utils::read.csv(text = system2(program, stdout = TRUE))
times$share <- times$operations / times$ns / times$peak
publish(times, "peak")
