# Keys for the package's own streams, and R's generator for users' code.

random_key <- function(seed) {
  if (is.null(seed)) {
    return(sum(floor(stats::runif(2) * 2^26) * c(1, 2^26)))
  }
  if (!is_number(seed) || !is_whole(seed) || abs(seed) >= 2^52) {
    refuse("seed", "NULL or a whole number smaller than 2^52", seed)
  }
  if (seed < 0) 2^52 - seed else as.double(seed)
}

r_seed <- function() get0(".Random.seed", globalenv(), inherits = FALSE)

# Evaluates `code` with R's generator seeded from a key and an index, then puts
# the generator back as it was. Workers may default to another kind of
# generator, so the `kinds` are always set.
with_child_seed <- function(key, index, code, kinds = default_kinds) {
  saved <- r_seed()
  before <- RNGkind()
  on.exit({
    if (is.null(saved)) {
      suppressWarnings(RNGkind(before[1], before[2], before[3]))
      rm(".Random.seed", envir = globalenv())
    } else {
      assign(".Random.seed", saved, envir = globalenv())
      # Make R read the seed. If the seed is later removed, R keeps the kind
      # that it last read.
      RNGkind()
    }
  })
  # To change its kind, R draws from the old generator. Another package's may
  # not keep its state in the seed, so R is told that it has the default kind.
  if (before[1] == "user-supplied") assign(".Random.seed", 10403L, globalenv())
  seed <- cpp_child_seeds(key, index)
  suppressWarnings(set.seed(seed, kinds[1], kinds[2], kinds[3])) # of old kinds
  code
}

default_kinds <- c("Mersenne-Twister", "Inversion", "Rejection")

# For trial runs of a user's code, which must not use up R's generator.
with_fixed_seed <- function(code) with_child_seed(0, 0, code)
