#include "models/graph/run/moves.h"

#include "r/sparse.h"

#include <limits.h>

// Each round moves one colour, at the cost of about one density.
enum { FEWEST_ROUNDS = 2, MOST_ROUNDS = 8 };

// A flip that is always proposed could go to and fro for ever.
#define IDLE_SHARE 0.1

// The share of steps that also try a transfer, which costs one more density.
#define TRANSFER_SHARE 0.125

static Lists read_lists(SEXP list, size_t end) {
  const size_t entries = (size_t)Rf_xlength(field(list, "index"));
  const size_t ends = (size_t)Rf_xlength(field(list, "starts"));
  if (ends < 1) {
    fail_damaged("starts", "the ends of some lists");
  }
  return (Lists){indices_field(list, "starts", ends, entries + 1),
                 indices_field(list, "index", entries, end), ends - 1};
}

Moves read_moves(SEXP list, const Tape *tape, size_t count) {
  const Section terms = read_section(tape, "factors", ANY_COUNT);
  const Moves moves = {count,
                       doubles_field(list, "lower", count),
                       doubles_field(list, "upper", count),
                       doubles_field(list, "reach", count),
                       indices_field(list, "kinds", count, MOVED_KINDS),
                       read_lists(field(list, "factors"), terms.output_count),
                       read_lists(field(list, "scopes"), count),
                       read_lists(field(list, "colours"), count),
                       read_section(tape, "fixed", ANY_COUNT),
                       terms};
  if (moves.factors.count != count || moves.scopes.count != terms.output_count) {
    fail_damaged("factors", "a list for each discrete unknown");
  }
  return moves;
}

// Symmetric, with short jumps the likeliest. A start that is not possible looks further afield.
double propose_value(const Moves *moves, size_t k, double value, bool is_lost, Stream *stream) {
  const double width = moves->upper[k] - moves->lower[k];
  const uint64_t bits = stream_bits(stream);
  const double u = (double)(bits >> 11) * 0x1p-53;
  if (width == 1) {
    return u < IDLE_SHARE ? value : moves->lower[k] + moves->upper[k] - value;
  }
  if (moves->kinds[k] == MOVED_REAL) {
    // Its scale is not known, so jumps span three orders of magnitude, and now and then six.
    return value + (bits & 1 ? 1 : -1) * moves->reach[k] * exp((bits & 6) == 0 ? 7 * u : -7 * u);
  }
  if (moves->kinds[k] == MOVED_CATEGORY && bits & 2) {
    return moves->lower[k] + floor(u * (width + 1));
  }
  const double span = fabs(moves->reach[k]) < 0x1p53 ? u * u * moves->reach[k] : 0;
  const double jump = is_lost ? floor(pow(1000 + 4 * fabs(value), u)) : 1 + (double)(int64_t)span;
  const double proposal = bits & 1 ? value + jump : value - jump;
  return proposal >= moves->lower[k] && proposal <= moves->upper[k] ? proposal : value;
}

// Until the chain has found a possible state, it heads for fewer factors that are 0.
static bool mends_start(const Moves *moves, const Machine *machine, const Slot *current, size_t k,
                        size_t p, Stream *stream) {
  int mended = 0;
  bool is_lost = false;
  for (int j = moves->factors.starts[k]; j < moves->factors.starts[k + 1]; j++) {
    const size_t factor = (size_t)moves->factors.index[j];
    is_lost |= !isfinite(current[factor].lane[p]);
    mended += !isfinite(current[factor].lane[p]) -
              !isfinite(output_slot(&moves->terms, machine, factor)->lane[p]);
  }
  return is_lost && (mended > 0 || (mended == 0 && stream_uniform(stream) < IDLE_SHARE));
}

// Returns the change of the log density.
static double judge(const Moves *moves, const Machine *machine, Slot *current, size_t k, size_t p,
                    Stream *stream, bool *is_accepted) {
  const int *const first = moves->factors.index + moves->factors.starts[k];
  const int *const end = moves->factors.index + moves->factors.starts[k + 1];
  double gain = 0;
  for (const int *factor = first; factor < end; factor++) {
    gain +=
        output_slot(&moves->terms, machine, (size_t)*factor)->lane[p] - current[*factor].lane[p];
  }
  *is_accepted = isfinite(gain) ? !stream_event(stream, -gain)
                                : mends_start(moves, machine, current, k, p, stream);
  for (const int *factor = first; *is_accepted && factor < end; factor++) {
    current[*factor].lane[p] = output_slot(&moves->terms, machine, (size_t)*factor)->lane[p];
  }
  return *is_accepted ? gain : 0;
}

static bool is_impossible(const Moves *moves, const Slot *current, size_t p) {
  double sum = 0;
  for (size_t k = 0; k < moves->terms.output_count; k++) {
    sum += current[k].lane[p];
  }
  return !isfinite(sum);
}

// A member of list k at random, or -1 if it is empty.
static int any_member(const Lists *lists, int k, Stream *stream) {
  const int size = lists->starts[k + 1] - lists->starts[k];
  return size > 0 ? lists->index[lists->starts[k] + (int)(stream_uniform(stream) * size)] : -1;
}

// One unknown gains what another of the same factor loses. Where data fix their sum, neither could
// move alone. The choice of the `pair` does not depend on the values, so the proposal is symmetric.
static bool propose_transfer(const Moves *moves, const double *values, Slot *inputs, size_t p,
                             Stream *stream, int *pair) {
  if (stream_uniform(stream) > TRANSFER_SHARE) {
    return false;
  }
  pair[0] = (int)(stream_uniform(stream) * (double)moves->count);
  const int factor = any_member(&moves->factors, pair[0], stream);
  pair[1] = factor < 0 ? -1 : any_member(&moves->scopes, factor, stream);
  if (pair[1] < 0 || pair[1] == pair[0] || moves->kinds[pair[0]] == MOVED_REAL) {
    return false;
  }
  const double first = propose_value(moves, (size_t)pair[0], values[pair[0]], false, stream);
  const double second = values[pair[1]] - (first - values[pair[0]]);
  if (second == values[pair[1]] || second < moves->lower[pair[1]] ||
      second > moves->upper[pair[1]]) {
    return false;
  }
  inputs[pair[0]].lane[p] = first;
  inputs[pair[1]].lane[p] = second;
  return true;
}

// It leaves `current` stale, so it comes last.
static void make_transfers(const Moves *moves, const Machine *machine, Slot *inputs,
                           const Slot *current, double *const *values, Stream *const *streams,
                           double *changes) {
  int pairs[MOST_POINTS][2] = {{0}};
  unsigned proposed = 0;
  for (size_t p = 0; p < machine->points; p++) {
    proposed |= (unsigned)propose_transfer(moves, values[p], inputs, p, streams[p], pairs[p]) << p;
  }
  if (proposed) {
    run_section(&moves->terms, machine);
  }
  for (size_t p = 0; p < machine->points; p++) {
    if (!(proposed >> p & 1)) {
      continue;
    }
    double gain = 0;
    for (size_t k = 0; k < moves->terms.output_count; k++) {
      gain += output_slot(&moves->terms, machine, k)->lane[p] - current[k].lane[p];
    }
    if (isfinite(gain) && !stream_event(streams[p], -gain)) {
      values[p][pairs[p][0]] = inputs[pairs[p][0]].lane[p];
      values[p][pairs[p][1]] = inputs[pairs[p][1]].lane[p];
      changes[p] -= gain;
    }
    for (size_t k = 0; k < 2; k++) {
      inputs[pairs[p][k]].lane[p] = values[p][pairs[p][k]];
    }
  }
}

void make_moves(const Moves *moves, const Machine *machine, Slot *inputs, Slot *current,
                double *const *values, Stream *const *streams, double *changes) {
  const Lists *const colours = &moves->colours;
  run_section(&moves->fixed, machine);
  run_section(&moves->terms, machine);
  copy_outputs(&moves->terms, machine, moves->terms.output_count, current);
  size_t next[MOST_POINTS] = {0};
  bool is_lost[MOST_POINTS] = {0};
  for (size_t p = 0; p < machine->points; p++) {
    next[p] = (size_t)(stream_uniform(streams[p]) * (double)colours->count);
    is_lost[p] = is_impossible(moves, current, p);
  }
  const size_t rounds =
      colours->count < FEWEST_ROUNDS ? FEWEST_ROUNDS : smaller(colours->count, MOST_ROUNDS);
  for (size_t round = 0; round < rounds; round++) {
    for (size_t p = 0; p < machine->points; p++) {
      next[p] = (next[p] + 1) % colours->count;
      for (int j = colours->starts[next[p]]; j < colours->starts[next[p] + 1]; j++) {
        const size_t k = (size_t)colours->index[j];
        inputs[k].lane[p] = propose_value(moves, k, values[p][k], is_lost[p], streams[p]);
      }
    }
    run_section(&moves->terms, machine);
    for (size_t p = 0; p < machine->points; p++) {
      for (int j = colours->starts[next[p]]; j < colours->starts[next[p] + 1]; j++) {
        const size_t k = (size_t)colours->index[j];
        bool is_accepted = false;
        if (inputs[k].lane[p] != values[p][k]) {
          changes[p] -= judge(moves, machine, current, k, p, streams[p], &is_accepted);
        }
        inputs[k].lane[p] = values[p][k] = is_accepted ? inputs[k].lane[p] : values[p][k];
      }
    }
  }
  make_transfers(moves, machine, inputs, current, values, streams, changes);
}
