# The forms that a map's factor can take (src/core/coordinates/map.h), and what each costs. The
# choice follows effective draws per second, but from counts and never from a clock, so that a seed
# gives the same draws every time.

# Set-up holds about this much for each entry of the Cholesky factor, or of a table.
bytes_per_factor_entry <- 80
bytes_per_table_entry <- 320

# What a step of four chains takes, in about a processor's cycles, for each of these.
step_costs <- c(
  step = 3000, variable = 200, prior_entry = 25, row = 60, row_entry = 12, gram_entry = 5,
  factor_entry = 25, product = 4, table_entry = 12, table_change = 6, coupling_entry = 8
)

# An exact factor leaves little to gain if it costs less than this share of the rest of a step, plus
# this much.
negligible_share <- 0.5
negligible_cost <- 1e5

# The products of a table's exact columns may cost one of these shares of the rest of a step.
exact_shares <- c(tabulated = 0.25, last_tabulated = 2)
frozen_share <- 0.2 # and those of a frozen factor's last segment this

dear_step <- 1e6
potential_share <- 0.35 # of a step's cost is left where it needs no gradient

# Beyond this, the list of an exact factor's updates would be too long.
most_exact_products <- 2e8

# A layout (R/adapt-map-layout.R) for each form that may serve, the dearest first. Each has the
# `pattern` of the Cholesky factor, each column's `segment`, the number of `exact` columns, and the
# `cost` of a step.
new_layouts <- function(problem) {
  most <- floor(clamp(max_bytes() / bytes_per_factor_entry, 1e6, .Machine$integer.max))
  nested <- new_layout(problem, order_columns(problem$terms, problem$others))
  links <- linked_columns(nested, most) %||% problem$refuse(most)
  rest <- rest_of_step(problem, nested, links)
  if (!links_levels(nested)) nested$pattern <- cholesky_pattern(links, most)
  sparse <- sparsest_layout(problem, nested, links, most) %||% problem$refuse(most)
  forced <- getOption("pdmpsplit.factor")
  frozen <- if (!is.null(nested[["pattern"]])) frozen_layout(nested, rest)
  # A frozen factor is right in the limits of the hyperparameters, which a table is not.
  tables <- if (is.null(frozen) || "tabulated" %in% forced) {
    lapply(exact_shares * rest, tabulated_layout, layout = sparse)
  }
  layouts <- Filter(length, c(list(exact = exact_layout(sparse), frozen = frozen), tables))
  if (length(layouts) == 0) problem$refuse(floor(max_bytes() / bytes_per_table_entry))
  costs <- vapply(layouts, `[[`, 0, "cost") + rest
  wanted <- intersect(forced, names(layouts))
  if (length(wanted) == 0) {
    exact <- min(costs[names(costs) == "exact"], Inf)
    is_cheap <- exact < (1 + negligible_share) * rest + negligible_cost
    wanted <- if (is_cheap) "exact" else names(costs)[costs <= exact]
  }
  wanted <- wanted[order(-costs[wanted])]
  Map(function(layout, form) {
    replace(layout, c("cost", "rest_cost"), list(costs[[form]], rest))
  }, layouts[wanted], wanted)
}

rest_of_step <- function(problem, layout, links) {
  design <- layout$design
  counts <- c(
    step = 1, variable = design$rows, prior_entry = length(layout$prior_weights),
    if (is.null(problem$log_sigma)) {
      c(row = length(design$starts), row_entry = length(design$index))
    } else {
      c(gram_entry = length(links$index))
    }
  )
  cost_of(counts)
}

cost_of <- function(counts) sum(step_costs[names(counts)] * counts)

# Whether P ties effects of different levels together. Its order is then no guide to the fill.
links_levels <- function(layout) {
  from <- entry_columns(layout$prior_pattern)
  to <- layout$prior_pattern$index + 1L
  any(from != to & (layout$level[from] != layout$level[to] | layout$level[from] == 0))
}

# In the nested order, or in a fill-reducing one if that is better. Held columns stay last. NULL if
# either would have over `most` entries.
sparsest_layout <- function(problem, nested, links, most) {
  own <- nested[["pattern"]]
  if (!is.null(own) && length(own$index) == length(links$index)) {
    return(nested)
  }
  mapped <- select_entries(links, which(links$index < nested$mapped), nested$mapped, nested$mapped)
  order <- replace(seq_len(links$rows), seq_len(nested$mapped), fill_reducing_order(mapped))
  pattern <- cholesky_pattern(reorder_triangle(links, order), most)
  products <- function(pattern) if (is.null(pattern)) Inf else sum(column_lengths(pattern)^2)
  if (products(pattern) < products(own)) {
    columns <- list(variables = nested$variables[order], mapped = nested$mapped)
    c(new_layout(problem, columns), list(pattern = pattern))
  } else if (!is.null(own)) {
    nested
  }
}

# Of the mapped columns. Held variables are not factorised in a step.
mapped_lengths <- function(layout) {
  pattern <- layout$pattern
  if (layout$mapped == pattern$rows) {
    return(column_lengths(pattern))
  }
  tabulate(entry_columns(pattern)[pattern$index < layout$mapped], layout$mapped)
}

exact_costs <- function(lengths) {
  step_costs[["factor_entry"]] * lengths + step_costs[["product"]] * lengths * (lengths - 1) / 2
}

with_one_segment <- function(layout, exact, cost) {
  segment <- 1L + (seq_along(layout$variables) > layout$mapped)
  c(layout, list(segment = segment, exact = exact, cost = cost))
}

exact_layout <- function(layout) {
  lengths <- mapped_lengths(layout)
  if (sum(lengths^2) / 2 <= most_exact_products) {
    with_one_segment(layout, layout$mapped, sum(exact_costs(lengths)))
  }
}

# The first columns stay exact for as long as their products cost little. They are most of the
# columns, and an effect among them follows its standard deviation all the way to 0.
tabulated_layout <- function(layout, budget) {
  lengths <- mapped_lengths(layout)
  products <- cumsum(step_costs[["product"]] * lengths^2 / 2)
  exact <- sum(products <= budget)
  entries <- sum(lengths[seq_along(lengths) > exact])
  if (exact < layout$mapped && entries <= max_bytes() / bytes_per_table_entry) {
    changes <- length(layout$hyperparameters)
    cost <- cost_of(c(table_entry = entries, table_change = changes * entries))
    with_one_segment(layout, exact, sum(exact_costs(lengths[seq_len(exact)])) + cost)
  }
}

# Each factor is a segment, or has one for each level if the fill links its levels. The last segment
# takes in as many of these as it can while that costs little. NULL if all is one segment.
frozen_layout <- function(layout, rest) {
  pattern <- layout$pattern
  part <- replace(layout$factor, seq_len(pattern$rows) > layout$mapped, -1L)
  from <- entry_columns(pattern)
  to <- pattern$index + 1L
  by_level <- unique(part[from[part[from] == part[to] & layout$level[from] != layout$level[to]]])
  begins <- c(TRUE, diff(part) != 0)
  lengths <- c(mapped_lengths(layout), integer(pattern$rows - layout$mapped))
  later <- rev(cumsum(rev(step_costs[["product"]] * lengths^2 / 2)))
  begins <- begins | part %in% by_level & c(TRUE, diff(layout$level) != 0)
  last <- match(TRUE, begins & later <= frozen_share * rest, pattern$rows + 1)
  begins[seq_along(begins) > last] <- FALSE
  segment <- cumsum(begins | seq_along(begins) == layout$mapped + 1)
  if (segment[layout$mapped] > 1) {
    inside <- tabulate(from[segment[from] == segment[to]], layout$mapped)
    cost <- sum(exact_costs(inside)) + cost_of(c(coupling_entry = length(to) - sum(inside)))
    c(layout, list(segment = segment, exact = layout$mapped, cost = cost))
  }
}

# The cost of a step under a map, now that what is tiny has been dropped from it.
map_cost <- function(map, layout) {
  cost <- layout$rest_cost + sum(exact_costs(column_lengths(map$live))) + cost_of(c(
    coupling_entry = length(map$coupling$index), table_entry = length(map$table$entries$index),
    table_change = length(map$table$changes)
  ))
  if (is_nearly_standard(map)) potential_share * cost else cost
}

# See R/adapt-map-standard.R.
is_nearly_standard <- function(map) isTRUE(map[["is_nearly_standard"]])

# Under a perfect map the gradient would be the position. These are the mean squares of its errors
# in the `worst` hyperparameter, and in `all` standardised coordinates together. The `points` are
# draws of all but the hyperparameters, whose own draws have a wider `spread`, since a rough factor
# fails first in their tails. There a table fails abruptly and traps chains, as would the rough
# gradient of a nearly standard map. So these are judged by the mean. Other factors only slow the
# chains, and are judged by the typical point.
map_errors <- function(engine, map, points, spread = 1.3) {
  at <- map$hyperparameters + 1L
  nodes <- spread * stats::qnorm(stats::ppoints(ncol(points)))
  points[at, ] <- t(with_seed(1, replicate(length(at), sample(nodes))))
  errors <- (probe_gradient(engine, points, NULL) - points)^2
  may_trap <- !is.null(map$table) || is_nearly_standard(map)
  errors <- if (may_trap) rowMeans(errors) else expm1(rowMeans(log1p(errors)))
  errors <- c(worst = max(errors[at]), all = sum(errors[c(at, mapped_variables(map))]))
  replace(errors, is.na(errors), Inf)
}

# The first error holds a hyperparameter in place, and the second shortens the step.
slowdown <- function(map) (1 + map$errors[["worst"]]) * (1 + map$errors[["all"]])^(1 / 4)

# A hyperparameter that is hardly known may have a long tail far beyond a table's knots. Chains
# would miss that, unless the table hardly depends on it.
may_miss_tail <- function(map, hessian, widest_sd = 0.3, slight_error = 0.1) {
  !is.null(map$table) && max(diag(invert_positive(hessian))) > widest_sd^2 &&
    map$errors[["worst"]] > slight_error
}

# Whether a map's steps are so dear, and its errors so small, that learning a metric would not pay.
needs_no_learning <- function(map) {
  errors <- map[["errors"]]
  is_nearly_standard(map) ||
    !is.null(errors) && map$step_cost > dear_step && errors[["worst"]] < 0.5 &&
      errors[["all"]] < 0.1 * length(map$places)
}
