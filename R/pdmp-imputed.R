#' Imputed data
#'
#' To come.
#' @param fit A fit.
#' @name pdmp_imputed
NULL
