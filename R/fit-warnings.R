#' When not to trust the draws
#'
#' Every run ends with a check. If that finds a problem, the run warns "Do not trust these draws
#' yet", and `print()` repeats the warning. This page says what each problem means, and what to do.
#'
#' @section What is checked:
#' *R-hat* compares the spread between chains, and between the halves of each, with that within
#' them. It is near 1 when they agree. The *effective sample size* (ESS) is the number of
#' independent draws that would give an estimate as precise as the chains do. Both are those of
#' Vehtari et al. (2021), as in `summary()`. For steps and variables that were not stored, and for
#' chains that stay on different grids, the check uses the classical R-hat of the chains' means and
#' variances. So a warning may quote another value than `summary()`. The check also counts
#' rejections in a row and values that are not finite, and looks at the tails.
#'
#' Where warm-up has found the hyperparameters of a model of your own (see "Learnt coordinates" in
#' [zigzag()]), it knows their posterior roughly, even where no chain has been. The check warns if
#' over 2% of that lies beyond all stored draws of one of them.
#'
#' @section Warnings and remedies:
#' Try the remedies from the top down. A warning leaves out those that cannot help its run.
#'
#' | The warning says | What to do |
#' |---|---|
#' | The posterior is improper | Give priors to the variables that it names. |
#' | | Set their limits with [target_bounded()]. |
#' | The chains mix slowly | Run again with `min_ess = 400`. |
#' | | Add steps with [pdmp_continue()]. |
#' | The run reached its limit | Add steps with [pdmp_continue()]. |
#' | The chains disagree | Run longer, as for slow mixing. |
#' | | Look for modes or a drift in `plot(fit)`. |
#' | | Reparameterise, or give stronger priors. |
#' | The draws miss a mode | Rule out the modes that you do not mean. |
#' | | With [student_family()], check the rows that conflict. |
#' | They disagree on the model | Raise `iter`, with `thin` to save memory. |
#' | Inclusion is not known | Do the same, or use the default sampler. |
#' | A variable never moved | Leave `step_size` to be tuned. |
#' | Steps met too many walls | Do the same. |
#' | A chain was stuck | Leave `step_size` to be tuned. |
#' | | Give `min_ess`, which shortens the step. |
#' | | Look for a funnel in `plot(fit, "pairs")`. |
#' | No chain took a variable so far | Reparameterise, or give it a stronger prior. |
#' | A variable has a heavy tail | Sample its logarithm or its `asinh()`. |
#' | | Give it a stronger prior. |
#' | The density was not finite | Look for overflow. |
#' | | Sample the log or logit of a bounded variable. |
#' | | Declare its limits with [target_bounded()]. |
#' | Values are too large | Check that the posterior is proper. |
#' | | Shift or rescale the variable. |
#' | Few draws were stored | Raise `iter`, or lower `thin`. |
#' | The run is too short to check | Raise `iter`. |
#' | One chain cannot be checked | Raise `chains`, or `keep` a variable. |
#' | The step's bias may be 10% | Leave `step_size` to be tuned. |
#' | | Raise `warmup`. |
#' | | Give a shorter step, with `metric = "auto"`. |
#' | Subsampling does not pay | Use the default sampler. The draws are not in doubt. |
#' | Without refreshment | Give the sampler a positive `refresh_rate`. |
#' | The density is flat | Do the same. |
#'
#' In a plot of traces, chains at different levels have found different modes, and chains that
#' wander off need a stronger prior. A chain is *stuck* when many steps in a row are rejected,
#' because part of the target is too narrow for the step.
#'
#' To *reparameterise* is to write the same model in other variables. A *funnel* is a posterior in
#' which one variable sets the spread of others. The usual remedy is to sample those others divided
#' by that spread: see `vignette("your-own-model")`.
#'
#' An image has checks of its own, which [pdmp_deblur()] describes. A gradient that you wrote is
#' checked before the run: see [check_gradient()].
#'
#' @section Several modes:
#' Chains seldom cross between distant modes, so their draws do not give each mode its weight. For a
#' model of your own, and for a regression with heavy tails and no group terms, a run with no `init`
#' first searches from 26 more starts. They lie around the origin, opposite the first mode, and out
#' to 50 standard deviations from it. The modes that may hold 0.5% of the mass share the chains,
#' which then disagree. The check also warns if the draws never come near one of those modes.
#'
#' In a hierarchy of your own, up to 12 further searches run with the hyperparameters held still.
#' The modes are weighed by their mass, and all chains move to the heaviest. If another may hold
#' 0.5% of the mass and the draws miss it, the check warns. With an `init`, only the modes that the
#' chains have found are weighed.
#'
#' Under [student_family()], rows that conflict give a mode for each side that could be right, as
#' when the only two rows of a group lie far apart. The check looks for such a mode along each group
#' effect, and along the change in the coefficients and smooths that each outlying row asks for.
#'
#' @section Notes on a regression's priors:
#' A regression says in a message where a prior, and not the data, decides its answer. `print()`
#' repeats these, and the fit keeps them as `notes`. The draws are right for the model as it stands.
#' The messages have the class `pdmpsplit_note`.
#'
#' | The note says | What to do |
#' |---|---|
#' | The default prior overrules the data | Fit again with the argument that it gives. |
#' | | If the default is what you believe, give it yourself. |
#' | It may overrule the data | Do the same, or `keep` the variables to find out. |
#' | The priors keep the model far | Widen `prior`, or add an intercept. |
#' | No row informs a coefficient | Drop that column, or merge levels to fill an empty cell. |
#'
#' A default prior *overrules* the data if a posterior mean lies in the prior's outer 5%, and the
#' prior shifts it by more than 1.5 posterior standard deviations. The shift is estimated from the
#' stored draws by power-scaling the prior (Kallioinen et al., 2024). That sees only the pull where
#' the draws are. So it understates a large shift, and can miss a prior that holds nearly collinear
#' slopes so tightly that the data have no pull left. Priors that you give are not checked, nor are
#' the fixed ones of a Student t's `df` and of a smooth's unpenalised part.
#'
#' @section What no check can see:
#' A mode that the search did not find leaves no trace in the draws, and in a funnel only the
#' chains' own starts search. If you suspect a mode, start chains near it with `init`. Nor does the
#' check say whether the model suits the data. For that, see
#' [pp_check.pdmp_glm()] and [loo.pdmp_fit()].
#'
#' @references Kallioinen, N., Paananen, T., Bürkner, P.-C. and Vehtari, A. (2024). Detecting and
#'   diagnosing prior and likelihood sensitivity with power-scaling. *Statistics and Computing* 34,
#'   57.
#'
#'   Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021).
#'   Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of
#'   MCMC. *Bayesian Analysis* 16, 667-718.
#' @examples
#' # Two modes, far apart
#' wells <- target_function(function(x) -(x^2 - 25)^2, function(x) -4 * x * (x^2 - 25), dim = 1)
#' fit <- suppressWarnings(pdmp_sample(wells, iter = 1000, seed = 1))
#' fit
#' plot(fit)
#' @name pdmp_warnings
NULL
