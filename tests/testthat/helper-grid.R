# The stationary law of a one-dimensional chain on its grid, from dense matrices. It shares no code
# with the package. `word` lists the moves with their shares of the step, as c(D = 0.5, B = 1, ...).
grid_law <- function(slope, word, step, refresh_rate = 0, reach = 12, both_ways = function(s) 0) {
  x <- step / 2 * seq(-2 * ceiling(reach / step), 2 * ceiling(reach / step))
  states <- expand.grid(index = seq_along(x), v = c(-1, 1))
  locate <- function(index, v) index + length(x) * (v > 0)
  all <- seq_len(nrow(states))
  turned <- locate(states$index, -states$v)

  flip <- function(away, back, time) {
    chance <- ifelse(away > 0, away / (away + back) * (1 - exp(-(away + back) * time)), 0)
    kernel <- diag(1 - rep_len(chance, length(all)))
    kernel[cbind(all, turned)] <- chance
    kernel
  }
  shift <- function(share) {
    ahead <- states$index + 2 * share * states$v
    inside <- ahead >= 1 & ahead <= length(x)
    diag(length(all))[ifelse(inside, locate(ahead, states$v), turned), ]
  }
  find_mode <- states$v * slope(x[states$index])
  bounce <- function(time, extra) {
    extra <- extra + both_ways(find_mode)
    flip(pmax(find_mode, 0) + extra, pmax(-find_mode, 0) + extra, time)
  }
  kernel <- Reduce(`%*%`, Map(function(move, share) {
    switch(move,
      D = shift(share),
      B = bounce(share * step, 0),
      BR = bounce(share * step, refresh_rate / 2),
      R = flip(refresh_rate / 2, refresh_rate / 2, share * step)
    )
  }, names(word), word))

  on_grid <- states$index %% 2 == 1
  system <- t(kernel[on_grid, on_grid]) - diag(sum(on_grid))
  prob <- qr.solve(rbind(system, 1), c(numeric(sum(on_grid)), 1))
  data.frame(x = x[states$index[on_grid]], prob = prob)
}

scheme_words <- list(
  DBD = c(D = 0.5, BR = 1, D = 0.5),
  RDBDR = c(R = 0.5, D = 0.5, B = 1, D = 0.5, R = 0.5),
  DBRBD = c(D = 0.5, B = 0.5, R = 1, B = 0.5, D = 0.5),
  DRBRD = c(D = 0.5, R = 0.5, B = 1, R = 0.5, D = 0.5),
  BDRDB = c(B = 0.5, D = 0.5, R = 1, D = 0.5, B = 0.5),
  BDB = c(BR = 0.5, D = 1, BR = 0.5),
  RBDBR = c(R = 0.5, B = 0.5, D = 1, B = 0.5, R = 0.5),
  BRDRB = c(B = 0.5, R = 0.5, D = 1, R = 0.5, B = 0.5)
)
