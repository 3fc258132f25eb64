# What other packages must be told when this one loads.

.onLoad <- function(libname, pkgname) {
  # marginaleffects refuses a class that it does not know and this option omits.
  known <- getOption("marginaleffects_model_classes")
  options(marginaleffects_model_classes = union(known, "anti_fit"))
  setHook(packageEvent("ggeffects", "onLoad"), register_with_ggeffects)
  if (isNamespaceLoaded("ggeffects")) register_with_ggeffects()
}

.onUnload <- function(libpath) withdraw_generator()
