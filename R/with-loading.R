# What other packages must learn when this one loads, beyond its NAMESPACE.

.onLoad <- function(libname, pkgname) {
  # marginaleffects takes the classes that this option lists.
  known <- getOption("marginaleffects_model_classes")
  options(marginaleffects_model_classes = union(known, predicting_classes()))
  methods <- recent_methods()
  for (package in names(methods)) register_where_known(package, methods[[package]])
}

# Methods for regressions, of generics that versions still in use lack. In NAMESPACE, one of these
# would stop this package from loading beside such a version.
recent_methods <- function() {
  list(
    DHARMa = list(getFamily = fit_dharma_family, getPearsonResiduals = refuse_pearson_test),
    performance = list(check_residuals = fit_check_residuals, r2_ferrari = with_plain_rows),
    insight = list(find_auxiliary = fit_find_auxiliary),
    ggeffects = list(get_predictions = fit_get_predictions)
  )
}

register_where_known <- function(package, methods) {
  force(package)
  force(methods)
  register <- function(...) {
    home <- asNamespace(package)
    for (generic in intersect(names(methods), getNamespaceExports(home))) {
      registerS3method(generic, predicting_classes(), methods[[generic]], home)
    }
  }
  setHook(packageEvent(package, "onLoad"), register)
  if (isNamespaceLoaded(package)) register()
}
