# The improper flat prior, which users write as NULL.

flat_law <- function() {
  list(
    arguments = character(), on = c("coefficient", "scale"),
    tail = function(a) -1
  )
}
