# The lognormal prior.

lognormal_law <- function() {
  list(
    write = function(meanlog = 0, sdlog = 1) {
      new_prior("lognormal", meanlog = meanlog, sdlog = sdlog)
    },
    arguments = c("meanlog", "sdlog"), on = "scale",
    log_density = function(x, a) stats::dlnorm(x, a$meanlog, a$sdlog, TRUE),
    above = function(x, a) stats::plnorm(x, a$meanlog, a$sdlog, FALSE),
    exceeded = function(p, a) stats::qlnorm(p, a$meanlog, a$sdlog, FALSE)
  )
}
