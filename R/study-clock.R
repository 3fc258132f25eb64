# Times a run, however coarse the system's clock is.

# The smallest step that the clock takes, in seconds. It is measured three
# times, since the process may be paused during a measurement.
clock_tick <- function(clock = cpp_clock) {
  min(replicate(3, {
    start <- clock()
    while ((now <- clock()) == start) next
    now - start
  }))
}

# The `result` of run(), and the `seconds` that one call takes. A call shorter
# than ten ticks is repeated until the calls together last that long. The
# repeats leave R's generator as they found it, so the clock changes no draw.
time_run <- function(run, tick, clock = cpp_clock) {
  start <- clock()
  result <- run()
  elapsed <- clock() - start
  calls <- 1
  if (elapsed < 10 * tick) {
    with_child_seed(0, 0, {
      start <- clock()
      calls <- 0
      while (calls == 0 || elapsed < 10 * tick) {
        run()
        calls <- calls + 1
        elapsed <- clock() - start
      }
    })
  }
  list(result = result, seconds = elapsed / calls)
}
