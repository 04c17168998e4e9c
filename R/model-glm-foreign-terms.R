# The functions to which other packages give a meaning of their own in a formula. glm() would take
# them for plain columns, or not find them.

# The remedy for each, or "" if there is none.
foreign_terms <- list(
  survival = c(
    frailty = "Use a group term, (1 | g).", cluster = "Use a group term, (1 | g).",
    strata = "Use a fit for each stratum, or a plain factor.", pspline = "Use s(x).",
    ridge = "Use `prior`.", tt = ""
  ),
  brms = c(
    gr = "Write a plain group term as (1 | g).", mm = "", mmc = "",
    mo = "Use a factor, or s(as.integer(x)).", me = "", mi = "", gp = "Use s(x, bs = \"gp\").",
    cs = "", cse = "", ar = "", ma = "", arma = "", cosy = "", unstr = "", sar = "", car = "",
    fcor = "", mvbind = "Fit each response on its own."
  ),
  gam = c(s = "Write mgcv::s(x).", lo = "Use mgcv::s(x).")
)

# What brms writes after a bar in the response.
addition_terms <- c(
  trials = "Write cbind(successes, failures) in its place.",
  weights = "Use the argument `weights`.", subset = "Use the argument `subset`.",
  rate = "Add offset(log(exposure)) to the predictors.",
  cens = "Write survival::Surv(time, event) in its place.", se = "", trunc = "", mi = "",
  thres = "", cat = "", dec = "", index = "", vreal = "", vint = "", bhaz = ""
)

# A function of the user's own, or of yet another package, may have one of these names.
refuse_foreign_terms <- function(code, scope, argument = "formula") {
  # There are frailty.gamma() and its like.
  stem <- function(names) sub("^frailty[.].*", "frailty", names)
  for (package in names(foreign_terms)) {
    remedies <- foreign_terms[[package]]
    for (call in calls_named(code, function(names) stem(names) %in% names(remedies))) {
      # With a bar, cs() is a covariance structure.
      if (has_grouping_term(call)) next
      home <- home_package(called_function(call, scope))
      # Where no s() is found, it is mgcv's.
      if (home %in% c(package, "stats") || is.na(home) && package != "gam") {
        name <- stem(function_name(call))
        refuse_term(
          paste0("`", argument, "` has `", code_label(call), "`"), package, name, remedies[[name]]
        )
      }
    }
  }
}

# R would read the bar as "or".
refuse_addition_terms <- function(response) {
  response <- without_brackets(response)
  if (is.call(response) && function_name(response) == "|") {
    stem <- function(names) sub("^resp_", "", names)
    for (call in calls_named(response[[3]], \(names) stem(names) %in% names(addition_terms))) {
      name <- stem(function_name(call))
      subject <- paste0("The response is `", code_label(response), "`")
      refuse_term(subject, "brms", name, addition_terms[[name]])
    }
  }
}

refuse_term <- function(subject, package, name, remedy) {
  abort(
    subject, ", but ", package, "'s ", name, "() is not supported.", if (nzchar(remedy)) " ", remedy
  )
}
