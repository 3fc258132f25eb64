# What rstanarm gives a slope in place of Student's t: a standard normal, put
# through the series for the t quantile (Abramowitz and Stegun 1964, 26.7.5).
# Its far tails are lighter than t's, which shows when df is 1 or 2.

series_t_law <- function() {
  series <- function(z, df) {
    z + (z^3 + z) / (4 * df) + (5 * z^5 + 16 * z^3 + 3 * z) / (96 * df^2) +
      (3 * z^7 + 19 * z^5 + 17 * z^3 - 15 * z) / (384 * df^3) +
      (79 * z^9 + 776 * z^7 + 1482 * z^5 - 1920 * z^3 - 945 * z) /
        (92160 * df^4)
  }
  # It borrows from t what only has to be roughly right.
  c(student_t_law()[c("arguments", "above", "stand_in", "tail")], list(
    on = "coefficient",
    log_density = function(x, a) {
      vapply((x - a$location) / a$scale, function(t) {
        z <- stats::uniroot(
          function(z) series(z, a$df) - t, c(-1, 1),
          extendInt = "upX", tol = 1e-12
        )$root
        slope <- (series(z + 1e-5, a$df) - series(z - 1e-5, a$df)) / 2e-5
        stats::dnorm(z, log = TRUE) - log(slope * a$scale)
      }, 0)
    },
    exceeded = function(p, a) {
      a$location - a$scale * series(stats::qnorm(p), a$df)
    }
  ))
}
