# A shard is some chains of a fit that have taken the same number of steps: their numbers `chains`,
# and their `state`, `draws` and `warmup_gradients`. Workers leave chains at different steps. A fit
# then shows those that got furthest, and holds the other shards as `lagging`.

shard_fields <- c("state", "draws", "warmup_gradients")

shard_steps <- function(shards) vapply(shards, function(shard) steps_taken(shard$state), 0)

shard_chains <- function(shards) sort(unlist(lapply(shards, `[[`, "chains")))

count_chains <- function(fit) ncol(fit$state$position) + length(shard_chains(fit$lagging))

chain_numbers <- function(fit) {
  all <- seq_len(count_chains(fit))
  if (length(fit$lagging) == 0) all else setdiff(all, shard_chains(fit$lagging))
}

fit_shards <- function(fit) {
  c(list(c(list(chains = chain_numbers(fit)), fit[shard_fields])), fit$lagging)
}

with_shards <- function(fit, shards) {
  leading <- shard_steps(shards) == max(shard_steps(shards))
  fit[shard_fields] <- bind_shards(shards[leading])[shard_fields]
  fit$lagging <- if (!all(leading)) shards[!leading]
  fit
}

select_shard <- function(shard, columns) {
  list(
    chains = shard$chains[columns], state = select_chains(shard$state, columns),
    draws = shard$draws[, columns, , drop = FALSE],
    warmup_gradients = shard$warmup_gradients[columns]
  )
}

bind_shards <- function(shards) {
  if (length(shards) == 1) {
    return(shards[[1]])
  }
  field <- function(name) lapply(shards, `[[`, name)
  chains <- shard_chains(shards)
  columns <- order(unlist(field("chains")))
  draws <- blank_draws(shards[[1]]$draws, chains = length(chains))
  for (shard in shards) draws[, match(shard$chains, chains), ] <- shard$draws
  list(
    chains = chains, state = select_chains(bind_chains(field("state")), columns), draws = draws,
    warmup_gradients = unlist(field("warmup_gradients"))[columns]
  )
}

blank_draws <- function(like, rows = nrow(like), chains = ncol(like)) {
  array(NA_real_, c(rows, chains, dim(like)[3]), dimnames(like))
}

bind_draws <- function(earlier, later) {
  draws <- .Call(C_resize_draws, earlier, nrow(earlier) + nrow(later), dimnames(earlier))
  draws[nrow(earlier) + seq_len(nrow(later)), , ] <- later
  draws
}

name_chains <- function(chains) paste0("chain", if (length(chains) > 1) "s", " ", list_some(chains))

describe_lagging <- function(fit) {
  if (length(fit$lagging) > 0) {
    paste0(
      "Left out as unfinished: ", name_chains(shard_chains(fit$lagging)),
      ". Use pdmp_continue(fit) to take the missing steps."
    )
  }
}
