# A part is some chains of a fit that have taken the same number of steps: their numbers `chains`,
# and their `state`, `draws` and `warmup_gradients`. Workers leave chains at different steps. A fit
# then shows those that got furthest, and holds the other parts as `lagging`.

part_fields <- c("state", "draws", "warmup_gradients")

part_steps <- function(parts) vapply(parts, function(part) steps_taken(part$state), 0)

part_chains <- function(parts) sort(unlist(lapply(parts, `[[`, "chains")))

count_chains <- function(fit) ncol(fit$state$position) + length(part_chains(fit$lagging))

chain_numbers <- function(fit) setdiff(seq_len(count_chains(fit)), part_chains(fit$lagging))

fit_parts <- function(fit) {
  c(list(c(list(chains = chain_numbers(fit)), fit[part_fields])), fit$lagging)
}

with_parts <- function(fit, parts) {
  leading <- part_steps(parts) == max(part_steps(parts))
  fit[part_fields] <- bind_parts(parts[leading])[part_fields]
  fit$lagging <- if (!all(leading)) parts[!leading]
  fit
}

select_part <- function(part, columns) {
  list(
    chains = part$chains[columns], state = select_chains(part$state, columns),
    draws = part$draws[, columns, , drop = FALSE], warmup_gradients = part$warmup_gradients[columns]
  )
}

bind_parts <- function(parts) {
  if (length(parts) == 1) {
    return(parts[[1]])
  }
  field <- function(name) lapply(parts, `[[`, name)
  chains <- part_chains(parts)
  columns <- order(unlist(field("chains")))
  draws <- blank_draws(parts[[1]]$draws, chains = length(chains))
  for (part in parts) draws[, match(part$chains, chains), ] <- part$draws
  list(
    chains = chains, state = select_chains(bind_chains(field("state")), columns), draws = draws,
    warmup_gradients = unlist(field("warmup_gradients"))[columns]
  )
}

blank_draws <- function(like, rows = nrow(like), chains = ncol(like)) {
  array(NA_real_, c(rows, chains, dim(like)[3]), dimnames(like))
}

bind_draws <- function(earlier, later) {
  draws <- blank_draws(earlier, rows = nrow(earlier) + nrow(later))
  draws[seq_len(nrow(earlier)), , ] <- earlier
  draws[nrow(earlier) + seq_len(nrow(later)), , ] <- later
  draws
}

name_chains <- function(chains) paste0("chain", if (length(chains) > 1) "s", " ", list_some(chains))

describe_lagging <- function(fit) {
  if (length(fit$lagging) > 0) {
    paste0(
      "Left out as unfinished: ", name_chains(part_chains(fit$lagging)),
      ". Use pdmp_continue(fit) to take the missing steps."
    )
  }
}
