# A scheme word as data: its moves in order, and the share of the step for which each runs.
parse_scheme <- function(scheme) {
  if (!is.character(scheme) || length(scheme) != 1 || is.na(scheme)) {
    reject_argument("scheme", "one word such as \"RDBDR\"", scheme)
  }
  if (scheme == "RDBDR") default_scheme else read_scheme(scheme)
}

read_scheme <- function(scheme) {
  refuse <- function(reason) abort("`scheme` \"", scheme, "\" ", reason, ".")
  moves <- strsplit(scheme, if (grepl("_", scheme, fixed = TRUE)) "_" else "")[[1]]
  moves[moves == "RD"] <- "DR"
  moves[moves == "RB"] <- "BR"
  if (!all(moves %in% c("D", "B", "R", "DR", "BR"))) {
    refuse("may hold only the letters D, B and R or, between underscores, DR and BR")
  }
  if (!identical(moves, rev(moves))) refuse("must be a palindrome, such as \"RDBDR\"")
  has <- function(letter) grepl(letter, moves, fixed = TRUE)
  if (!any(has("D")) || !any(has("B"))) refuse("must hold both a drift D and a bounce B")
  if (!any(has("R"))) moves[moves == "B"] <- "BR"
  kinds <- unique(moves)
  if (anyDuplicated(unlist(strsplit(kinds, "")))) {
    refuse("must not run one letter both on its own and together with another")
  }

  shares <- ifelse(seq_along(moves) == (length(moves) + 1) / 2, 1, 0.5)
  for (kind in kinds) shares[moves == kind] <- shares[moves == kind] / sum(shares[moves == kind])
  merge_repeats(moves, shares)
}

# Each move is exact, so two in a row equal one of their joint length.
merge_repeats <- function(moves, shares) {
  last <- c(moves[-1] != moves[-length(moves)], TRUE)
  ends <- cumsum(shares)[last]
  list(moves = moves[last], shares = ends - c(0, ends[-length(ends)]))
}

# Read once, since a fit asks for its scheme a dozen times, which would slow a small fit.
default_scheme <- read_scheme("RDBDR")

# The moves that do anything at this refreshment rate.
active_moves <- function(scheme, refresh_rate) {
  word <- parse_scheme(scheme)
  if (!isTRUE(refresh_rate == 0)) {
    return(word)
  }
  active <- word$moves != "R"
  merge_repeats(sub("R", "", word$moves[active], fixed = TRUE), word$shares[active])
}

has_dbd_core <- function(scheme, refresh_rate) {
  paste(active_moves(scheme, refresh_rate)$moves, collapse = " ") %in% c("D B D", "R D B D R")
}

check_adjustable <- function(scheme, refresh_rate) {
  if (has_dbd_core(scheme, refresh_rate)) {
    return(invisible())
  }
  reason <- if (has_dbd_core(scheme, 0)) {
    "it refreshes the velocity inside the step, which the reverse step cannot retrace"
  } else {
    "the Metropolis filter needs a single bounce, at the midpoint between two half drifts"
  }
  abort(
    "`scheme` \"", scheme, "\" cannot be adjusted: ", reason,
    ". Use \"RDBDR\", or set `adjust = FALSE`."
  )
}
