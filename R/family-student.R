#' @rdname ordinal_family
#' @export
student_family <- function(df = NULL) {
  if (is.null(df)) {
    return(family_object("student", "identity"))
  }
  df <- check_positive(df, "df")
  if (df > 1e6) abort("`df` must be at most a million. Use gaussian() for normal errors.")
  family_object("student_given_df", "identity", list(df = df))
}

define_family_student <- function() {
  df <- auxiliary_parameter(
    prior = function(unit) list(shape = 2, rate = 0.1), start = function(data, intercept) 5,
    typical = function(data) 10, aliases = "nu", prior_sds = c(intercept = 1, slope = 0.5),
    terms = function(data) {
      total <- sum(data$weights)
      auxiliary_terms(c(1, 0.5), c(total, -total), power = total / 2, multiple = 0.5)
    }
  )
  student_record("student", "student_t", list(df = df))
}

define_family_student_given_df <- function() {
  student_record("student_given_df", "student_t_given", NULL, columns = function(rows, model) {
    cbind(rows$response, rep(log(model$settings$df), length(rows$response)))
  })
}

student_record <- function(family, kernel, others, ...) {
  sigma <- auxiliary_parameter(
    prior = function(unit) list(shape = 1, rate = 1 / unit), start = median_deviation,
    typical = function(data) response_sd(data$response - data$first_offset),
    terms = function(data) auxiliary_terms(power = -sum(data$weights))
  )
  new_family(
    family = family, link = "identity", constructor = quote(pdmpsplit::student_family),
    title = "Student t", kernel = kernel,
    read_response = function(y, weights, levels, refuse) {
      list(response = numeric_response(y, "Student t", refuse), weights = weights)
    },
    variance = function(mu, ...) 0 * mu + 1,
    dispersion = function(auxiliary) {
      auxiliary$sigma^2 * auxiliary$df / pmax.int(auxiliary$df - 2, 0)
    },
    deviance = function(y, mu, auxiliary) 2 * auxiliary$sigma^2 * student_loss(y - mu, auxiliary),
    residual_loss = student_loss, noise = "scale",
    parameters = list(mu = linear_parameter("identity",
      null_intercept = function(data) weighted_median(data$response - data$offset, data$weights),
      null_information = function(data, log_auxiliary) {
        sum(data$weights) * exp(-2 * log_auxiliary[["sigma"]])
      },
      prior_center = function(data) stats::median(data$response - data$offset),
      prior_unit = function(data) response_sd(data$response)
    )),
    log_concave = FALSE, glm_weights_differ = TRUE, orthogonal = FALSE,
    auxiliary = c(list(sigma = sigma), others),
    without_auxiliary = held_on_both_sides,
    code = function(link, settings) as.call(c(quote(pdmpsplit::student_family), settings)), ...
  )
}

student_loss <- function(residual, auxiliary) {
  (auxiliary$df + 1) / 2 * log1p((residual / auxiliary$sigma)^2 / auxiliary$df)
}

median_deviation <- function(data, intercept) {
  spread <- weighted_median(abs(data$response - data$offset - intercept), data$weights)
  if (spread > 0) 1.3 * spread else null_sigma(data, intercept)
}
