# The rules of warm-up that the sampler could run without. For each:
#   acts_in     a function without side effects, whose result the rule changes whenever it acts
#   off         what switches it off: a replacement of that function, or a list of other objects
#   file, test  the test that then fails, and its file without "test-" and ".R"
# bench/posteriors/rules.R measures what each gains, and tools/checks/warmup-rules.R runs the tests.

warmup_rule <- function(acts_in, off, file, test) {
  if (is.function(off)) off <- stats::setNames(list(off), acts_in)
  list(acts_in = acts_in, off = off, file = file, test = test)
}

warmup_rules <- list(
  slow_direction = warmup_rule(
    "review_chains", list(slow_rhat = Inf),
    "adapt-rules", "chains that stay slow get a step that is rejected less often"
  ),
  path_approximations = warmup_rule(
    "path_approximations", function(...) NULL,
    "family-zeros", "a hurdle with fewer amounts than coefficients finds a start"
  ),
  added_windows = warmup_rule(
    "added_window", function(...) NULL,
    "adapt-rules", "warm-up goes on while the chains mix poorly, unless its length was given"
  ),
  stop_under_map = warmup_rule(
    "needs_no_metric", function(...) FALSE,
    "adapt-rules", "warm-up ends early under a map that leaves nothing to learn"
  ),
  stop_if_gaussian = warmup_rule(
    "review_window", list(settling_steps = function(...) Inf),
    "adapt-warmup", "warm-up ends early only where the metric from the mode already serves"
  ),
  stiffest_step = warmup_rule(
    "stiffest_step", function(...) Inf,
    "adapt-rules", "under a given metric the step suits the narrowest variable"
  ),
  outlier_weights = warmup_rule(
    "outlier_weights", function(columns) rep(1, ncol(columns)),
    "adapt-rules", "the huge gradients of rejected proposals do not distort the metric"
  ),
  flat_forces = warmup_rule(
    "metric_from_gradients", list(flat_force_share = 0),
    "adapt-rules", "a variable whose gradient is constant gets its scale from its draws"
  ),
  shrunk_correlations = warmup_rule(
    "agreed_share", function(...) 1,
    "adapt-rules", "a dense metric leaves out correlations that are noise"
  ),
  without_extremes = warmup_rule(
    "without_extremes", function(...) list(...),
    "adapt-rules",
    "a few stiff and wide directions do not distort the diagonal of a low-rank metric"
  ),
  lost_chains = warmup_rule(
    "gather_lost_chains", function(engine, warm) warm,
    "adapt-lost-chains", "a chain leaves a mode that has no mass, and stays in one that has some"
  ),
  correlation_volume = warmup_rule(
    "gather_lost_chains", list(correlation_volume = function(...) 0),
    "adapt-lost-chains", "a mode is not left because its variables are correlated"
  ),
  heaviest_on_path = warmup_rule(
    "heaviest_on_path", function(...) NULL,
    "adapt-rules", "chains start nearer to the mass of a funnel than its mode is"
  ),
  stop_in_funnel = warmup_rule(
    "find_mode", list(funnel_mass_loss = Inf),
    "adapt-rules", "the search for a mode gives up in a funnel that has no bottom"
  ),
  leave_cliff = warmup_rule(
    "leave_cliff", function(engine, x) x,
    "adapt-warmup", "a far start is forgotten"
  ),
  other_modes = warmup_rule(
    "with_other_modes", function(engine, approximation, ...) approximation,
    "adapt-modes", "chains start in both of two equal modes, wherever those lie"
  ),
  couplings = warmup_rule(
    "renew_couplings",
    function(engine, sampler, warm, store, ...) list(warm = warm, store = store),
    "adapt-coordinates", "each variable may have a scale of its own"
  ),
  sliver_scales = warmup_rule(
    "renewed_scales", list(sliver_product = 0),
    "adapt-rules", "chains that have seen only a sliver of a funnel's neck climb out"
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
