# The transformation of a response, for emmeans to undo. By itself it would take any function in the
# response for one, and misread most constants.

# Under the names that emmeans has for them, the outermost function of each and its inverse.
transformations <- list(
  log = c("log", quote(exp(eta))), log2 = c("log2", quote(2^eta)),
  log10 = c("log10", quote(10^eta)), log1p = c("log1p", quote(expm1(eta))),
  sqrt = c("sqrt", quote(eta^2)), exp = c("exp", quote(log(eta))),
  atanh = c("atanh", quote(tanh(eta))), logit = c("qlogis", quote(1 / (1 + exp(-eta)))),
  probit = c("qnorm", quote(pnorm(eta))), asin.sqrt = c("asin", quote(sin(eta)^2)),
  asinh.sqrt = c("asinh", quote(sinh(eta)^2))
)

with_transformation <- function(misc, fit) {
  model <- fit$target$model
  reader <- model$reader
  found <- if (!is_proportion(model) && !has_categories(model)) {
    variables <- c(names(reader[["columns"]]), names(fit[["variables"]] %||% found_data(fit)))
    constant <- function(code) {
      value <- if (!any(all.vars(code) %in% variables)) quiet_value(code, environment(reader$terms))
      if (is_number(value)) value
    }
    read_transformation(response_code(model), constant)
  }
  if (is.null(found)) {
    return(misc)
  }
  misc$inv.lbl <- "response"
  if (is.null(misc[["tran"]])) {
    c(misc, list(tran = found$tran), tran.mult = found$multiple, tran.offset = found$shift)
  } else {
    replace(misc, "tran", list(behind_link(found, misc$tran)))
  }
}

# Code of the form `multiple * tran(y + shift)`, or else NULL. `constant(code)` is the value of code
# that is one number, or else NULL.
read_transformation <- function(code, constant) {
  code <- unwrapped(code)
  name <- if (is.call(code)) function_name(code) else ""
  parts <- if (is.call(code)) as.list(code)[-1]
  known <- names(Filter(function(entry) entry[[1]] == name, transformations))
  times <- function(multiple, inner) {
    found <- if (length(multiple) == 1) read_transformation(inner, constant)
    if (is.character(found$tran)) replace(found, "multiple", multiple * (found$multiple %||% 1))
  }
  if (name == "*") {
    times(constant(parts[[1]]), parts[[2]]) %||% times(constant(parts[[2]]), parts[[1]])
  } else if (name == "/") {
    times(1 / constant(parts[[2]]), parts[[1]])
  } else if (name == "-" && length(parts) == 1) {
    times(-1, parts[[1]])
  } else if (name == "log" && length(parts) == 2) {
    parts <- match.call(function(x, base) NULL, code)
    base <- as.double(constant(parts$base))
    named <- if (isTRUE(base %in% c(2, 10))) call(paste0("log", base), parts$x)
    read_transformation(named, constant) %||% times(1 / log(base), call("log", parts$x))
  } else if (name == "scale") {
    read_scaling(match.call(base::scale, code))
  } else if (length(known) == 1 && length(parts) == 1) {
    read_shift(known, unwrapped(parts[[1]]), constant)
  }
}

read_shift <- function(tran, code, constant) {
  if (endsWith(tran, ".sqrt")) {
    if (!is_call_of(code, "sqrt")) {
      return(NULL)
    }
    code <- unwrapped(code[[2]])
  }
  shift <- if (is_call_of(code, "+") && length(code) == 3) {
    constant(code[[3]]) %||% constant(code[[2]])
  } else if (is_call_of(code, "-") && length(code) == 3) {
    constant(call("-", code[[3]]))
  }
  list(tran = tran, shift = shift)
}

# The terms of a fit have the centre and the scale written in.
read_scaling <- function(code) {
  if (is.numeric(code$center) || is.numeric(code$scale)) {
    center <- code$center + 0
    scale <- if (is.numeric(code$scale)) code$scale else 1
    list(
      tran = emmeans::make.tran("scale", y = 0, center = center, scale = scale),
      inverse = bquote(.(center) + .(scale) * eta)
    )
  }
}

# One link for both. Given two, emmeans's summary of draws would undo the first twice.
behind_link <- function(found, link) {
  inner <- call("/", transformations[[link]][[2]], found$multiple %||% 1)
  outer <- found$inverse %||% transformations[[found$tran]][[2]]
  inverse <- call("-", do.call(substitute, list(outer, list(eta = inner))), found$shift %||% 0)
  as_function <- function(code) function(eta) eval(code, list(eta = eta), asNamespace("stats"))
  list(
    linkinv = as_function(inverse), mu.eta = as_function(stats::D(inverse, "eta")),
    name = paste0(link, "[", if (is.list(found$tran)) "scale" else found$tran, "]")
  )
}

is_call_of <- function(code, name) is.call(code) && function_name(code) == name

unwrapped <- function(code) {
  if (is_call_of(code, "(") || is_call_of(code, "I")) unwrapped(code[[2]]) else code
}
