# The rules of warm-up that the sampler could run without. For each:
#   acts_in  a function without side effects, whose result the rule changes whenever it acts
#   off      the objects of the namespace that switch it off
#   test     the file, without "test-" and ".R", and the name of a test that then fails
# bench/posteriors/rules.R measures what each gains, and tools/checks/warmup-rules.R runs the tests.

warmup_rule <- function(acts_in, off, ...) {
  if (is.function(off)) off <- stats::setNames(list(off), acts_in)
  list(acts_in = acts_in, off = off, test = c(...))
}

warmup_rules <- list(
  slow_direction = warmup_rule("review_chains", list(slow_rhat = Inf)),
  stiffest_step = warmup_rule("stiffest_step", function(...) Inf),
  outlier_weights = warmup_rule("outlier_weights", function(columns) rep(1, ncol(columns))),
  lost_chains = warmup_rule("gather_lost_chains", function(engine, warm) warm),
  correlation_volume = warmup_rule("gather_lost_chains", list(correlation_volume = \(...) 0)),
  added_windows = warmup_rule("added_window", function(...) NULL),
  saturated_rejection = warmup_rule("tune_rates", list(saturated_rejection = Inf)),
  stop_under_map = warmup_rule("needs_no_metric", function(...) FALSE),
  stop_if_gaussian = warmup_rule("review_window", list(settling_steps = function(...) Inf)),
  heaviest_on_path = warmup_rule("heaviest_on_path", function(...) NULL),
  path_approximations = warmup_rule("path_approximations", function(...) NULL),
  stop_in_funnel = warmup_rule("find_mode", list(funnel_mass_loss = Inf)),
  leave_cliff = warmup_rule("leave_cliff", function(engine, x) x),
  flat_forces = warmup_rule("metric_from_gradients", list(flat_force_share = 0)),
  without_extremes = warmup_rule("without_extremes", function(...) list(...)),
  shrunk_correlations = warmup_rule("agreed_share", function(...) 1),
  other_modes = warmup_rule("with_other_modes", function(engine, approximation, ...) approximation),
  sliver_scales = warmup_rule("renewed_scales", list(sliver_product = 0)),
  couplings = warmup_rule(
    "renew_couplings", function(engine, sampler, warm, store, seen) list(warm = warm, store = store)
  )
)

# Evaluates `code` with some `objects` in place of the package's own.
with_replaced <- function(objects, code) {
  namespace <- asNamespace("pdmpsplit")
  own <- mget(names(objects), namespace)
  for (name in names(objects)) unlockBinding(name, namespace)
  on.exit(list2env(own, namespace))
  list2env(objects, namespace)
  code
}
