# Our log density and variables against those of brms's own Stan programs, for
# every family, law and kind of term that needs no compiler.
helpers <- test_helpers("brms")
table <- rows_of(names(helpers$brms_cases), function(name) {
  shell <- helpers$empty_brms_case(helpers$brms_cases[[name]])
  program <- compile_stan(code = as.character(shell$model))
  data.frame(model = name, t(helpers$brms_gaps(shell, program)))
})
publish(table, "brms-density")
stopifnot(max(table[-1]) < 1e-6)
