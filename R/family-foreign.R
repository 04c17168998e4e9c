# The families of brms, glmmTMB and mgcv, as ours where they mean the same.

foreign_families <- c(
  cumulative = "ordinal", student = "student", t = "student", `scaled t` = "student",
  beta = "beta", `Beta regression` = "beta", bernoulli = "binomial", gamma = "Gamma",
  negbinomial = "neg_binomial_2", nbinom2 = "neg_binomial_2",
  `negative binomial` = "neg_binomial_2",
  zero_inflated_poisson = "zero_inflated_poisson", hurdle_poisson = "hurdle_poisson",
  zero_inflated_negbinomial = "zero_inflated_neg_binomial_2",
  hurdle_negbinomial = "hurdle_neg_binomial_2", hurdle_gamma = "hurdle_Gamma",
  betabinomial = "beta_binomial", multinomial = "categorical"
)

# What to write for those of mgcv's families that read their formulas in a way of their own.
foreign_advice <- c(
  gaulss = "gaussian() with list(y ~ x, sigma ~ z)",
  gammals = "Gamma(\"log\") with list(y ~ x, shape ~ z)",
  multinom = "categorical_family()", `Cox PH` = "cox_family() with a Surv() response"
)

# The `family` and `link` under our names, with any `settings`. A family object holds environments,
# which a fit must not keep.
as_own_family <- function(family) {
  own <- unclass(family)[c("family", "link")]
  if (inherits(family, "pdmp_family")) {
    return(c(own, Filter(length, unclass(family)["settings"])))
  }
  check_same_meaning(family)
  key <- family_key(own)[1]
  if (key %in% "Ordered Categorical identity") {
    return(list(family = "ordinal", link = "logit"))
  }
  is_lognormal <- key %in% c("lognormal identity", "hurdle_lognormal identity")
  if (is_lognormal && inherits(family, "brmsfamily")) own$link <- "log"
  if (isTRUE(own$family %in% names(foreign_families))) own$family <- foreign_families[[own$family]]
  if (isTRUE(grepl("^(zero_inflated|hurdle)_", own$family))) own$settings <- list(zero = quote(~1))
  own
}

check_same_meaning <- function(family) {
  refuse <- function(...) abort("`family` ", family$family[1], " differs from ours: ", ...)
  if (isTRUE(family_key(family) %in% c("weibull log", "lognormal log"))) {
    refuse("it models the logarithm of the mean. Use ", family$family, "_family().")
  }
  if (isTRUE(family$family %in% names(foreign_advice))) {
    refuse("it reads the formula in its own way. Use ", foreign_advice[[family$family]], ".")
  }
  if (inherits(family, "extended.family") && isTRUE(family$n.theta == 0)) {
    fixes <- !identical(family$family, "Ordered Categorical") || length(family$getTheta()) > 0
    if (fixes) refuse("it fixes `theta`. Leave that out, or see ?pdmp_families.")
  }
  if (!is.null(family[["refcat"]])) {
    refuse("it has a `refcat`. Put that category first, with relevel().")
  }
  if (!isTRUE((family[["threshold"]] %||% "flexible") == "flexible")) {
    refuse("its `threshold` is not \"flexible\", and only flexible thresholds are supported.")
  }
  if (isTRUE(mgcv_setting(family, ".betarEps") != 100 * .Machine$double.eps)) {
    refuse("its `eps` moves the response away from 0 and 1. Leave that out, and move it yourself.")
  }
  least <- mgcv_setting(family, ".min.df") %||% 0
  if (!isTRUE(least %in% c(0, 3))) {
    refuse("its `min.df` is not supported. Leave that out, or fix `df` in student_family().")
  }
  if (least == 3) {
    inform(
      "scat() keeps the degrees of freedom above its `min.df` of 3, but here they have no such ",
      "limit. Write student_family() to say that this is meant."
    )
  }
}

# A family of brms also has the link of each other parameter, which matters where that has a
# formula.
check_same_links <- function(family, parameters) {
  for (name in names(parameters)) {
    own <- parameters[[name]]
    link <- unlist(unclass(family)[paste0("link_", c(name, own$aliases))], use.names = FALSE)[1]
    if (identical(link, "logm1")) {
      inform(
        "brms models the logarithm of `nu` - 1, but here the formula is for that of `df` itself. ",
        "Write student_family() to say that this is meant."
      )
    } else if (!is.null(link) && link != own$link) {
      abort("`family` gives `", name, "` the ", link, " link, but ours is ", own$link, ".")
    }
  }
}

# mgcv keeps these in the environment of a family's functions.
mgcv_setting <- function(family, name) {
  if (is.function(family[["getTheta"]])) environment(family$getTheta)[[name]]
}

# mgcv's ocat() says how many there are, and here the response does.
check_category_count <- function(family, categories) {
  if (!is.null(categories) && inherits(family, "extended.family")) {
    count <- length(family$getTheta()) + 2
    if (count != length(categories)) {
      abort(
        "`family` is ocat() with `R` = ", count, ", but the response has ", length(categories),
        " categories. To keep one that has no rows, write ordered(y, levels = 1:", count, ")."
      )
    }
  }
}
