# The age of an element is the pass that last wrote it, or 0 if it holds no
# coupled draws. The ages have the shape of their value, so one index finds both
# an element and its age. A single age may also stand for a whole value, until a
# part of that value is needed.

# Whatever differs from the `old` value is given the age `pass`.
ages_since <- function(old, new, pass) {
  if (identical(old, new)) return(0L)
  if (!has_same_extras(old, new)) return(pass)
  if (is.list(old) && is.list(new)) {
    old <- unclass(old)[seq_along(unclass(new))]
    return(unname(Map(ages_since, old, unclass(new), pass)))
  }
  are_alike <- is.atomic(old) && typeof(old) == typeof(new) &&
    length(old) == length(new) && identical(attributes(old), attributes(new))
  if (!are_alike) return(pass)
  differs <- unclass(old) != unclass(new)
  unknown <- is.na(differs)
  differs[unknown] <- (is.na(old) != is.na(new))[unknown]
  as.vector(differs) * pass
}

# Compares the attributes that do not just give a value its shape and type.
has_same_extras <- function(x, y) {
  extras <- function(x) {
    all <- own_attributes(x)
    unname(as.list(all[sort(setdiff(names(all), "levels"))]))
  }
  identical(extras(x), extras(y))
}

# Gives a record's ages the shape of its value. If the value has just been
# extended, `kept` has its earlier extents. The elements beyond those get the
# age of the pass that added them.
shape_age <- function(record) {
  record$age <- shaped(record$age, record$value)
  kept <- record$kept
  now <- extents_of(record$value)
  if (length(kept$extents) == length(now) && all(kept$extents <= now)) {
    age <- record$age
    for (side in which(now > kept$extents)) {
      index <- rep(list(TRUE), length(now))
      index[[side]] <- seq.int(kept$extents[side] + 1, now[side])
      age <- do.call(`[<-`, c(list(age), index, value = kept$pass))
    }
    record$age <- age
  }
  record$kept <- NULL
  record$is_shaped <- TRUE
}

shaped <- function(age, value) {
  size <- length(if (is.list(value)) unclass(value) else value)
  if (length(age) != size || is.list(age) && !is.list(value)) {
    ages <- unlist(age)
    ages <- ages[!is.na(ages) & ages > 0]
    age <- rep_len(if (length(ages) > 0) min(ages) else 0L, size)
  }
  if (is.list(value)) age <- as.list(age)
  if (is.data.frame(value)) {
    return(structure(
      Map(shaped, age, value),
      names = names(value), row.names = attr(value, "row.names"),
      class = "data.frame"
    ))
  }
  shape <- attributes(value)[c("dim", "dimnames", "names")]
  attributes(age) <- Filter(Negate(is.null), shape)
  age
}
