# The result of pdmp_deblur(), which holds a fit for each colour.

# The result, from a fit for each channel.
deblurred <- function(fits, announce) {
  fits <- lapply(fits, add_images)
  result <- fits[[1]]
  if (length(fits) > 1) {
    part <- function(name) lapply(fits, `[[`, name)
    names(fits) <- colour_names
    label <- function(colour, problems) sprintf("In %s: %s", colour, problems)
    result <- structure(class = "pdmp_deblur", list(
      format_version = format_version, mean = bind_channels(part("mean")),
      sd = bind_channels(part("sd")), tv_weight = unlist(part("tv_weight")), channels = fits,
      problems = as.character(unlist(Map(label, names(fits), part("problems"))))
    ))
  }
  announce_problems(result, announce)
}

add_images <- function(fit) {
  target <- fit$target
  collect_garbage(target$dim)
  fit[c("mean", "sd")] <- lapply(pooled_moments(fit), function(values) {
    dim(values) <- target$shape
    values[target$rows, target$columns, drop = FALSE]
  })
  fit$tv_weight <- target$tv_weight
  class(fit) <- c("pdmp_deblur", "pdmp_fit")
  fit
}

channel_fits <- function(result) {
  if (inherits(result, "pdmp_fit")) list(result) else check_format(result, "fit")$channels
}

all_same <- function(values) all(vapply(values, identical, NA, values[[1]]))

# One run may stand for all the `channels`.
deblur_job <- function(runs, channels) {
  job <- new_job(runs, "pdmp_deblur_checkpoint")
  job$channels <- channels
  job
}

#' @export
as_job.pdmp_deblur <- function(fit) { # nolint
  fits <- unname(channel_fits(fit))
  runs <- lapply(if (all_same(fits)) fits[1] else fits, function(channel) {
    channel[c("mean", "sd")] <- NULL
    class(channel) <- "pdmp_fit"
    fit_run(channel)
  })
  deblur_job(runs, length(fits))
}

# The problems of all colours are announced together.
#' @export
job_result.pdmp_deblur_checkpoint <- function(job, announce) { # nolint
  deblurred(rep_len(lapply(job$runs, finished_fit, announce = FALSE), job$channels), announce)
}

#' @rdname pdmp_deblur
#' @param x A result of `pdmp_deblur()`.
#' @export
print.pdmp_deblur <- function(x, ...) {
  warn_of_unused_in_print(dot_names(...))
  fits <- channel_fits(x)
  for (k in seq_along(fits)) {
    fit <- check_fit(fits[[k]], "x")
    writeLines(c(
      if (k > 1) "", if (length(fits) > 1) paste("Channel:", names(fits)[k]),
      describe_target(fit$target),
      if (!is.null(fit$tv_weight_path)) "The weight was estimated from the image.",
      describe_run(fit), describe_exactness(fit),
      paste0(
        "Mean from ", signif(min(fit$mean), 3), " to ", signif(max(fit$mean), 3), "; sd ",
        signif(mean(fit$sd), 3), " on average",
        if (!is.na(fit$effective_draws)) {
          paste0("; about ", signif(fit$effective_draws, 2), " effective draws per pixel")
        }, "."
      )
    ))
  }
  print_problems(x$problems)
  invisible(x)
}

#' @export
advise_one_fit.pdmp_deblur <- function(result, name) { # nolint
  if (!inherits(result, "pdmp_fit")) {
    paste0(
      "`", name, "` holds a fit for each colour. Give one, such as `", name, "$channels$red`."
    )
  }
}
