// A log precision is fitted as log(exp(first) + exp(second)) by damped Gauss-Newton steps. Warm-up
// has seen only part of a funnel, where noise can hide how the curve goes on. So a ridge draws the
// slopes to those of a usual model, in which a parent is the log of a standard deviation or of a
// variance. The ridge vanishes with the noise.
#include "core/coordinates/fit.h"

enum { WIDTH = MOST_SCALE_PARENTS + 1, MOST = 2 * WIDTH, STEPS = 25 };

// exp(second) is this much smaller in a curve that does not level off.
static const double NEGLIGIBLE = 40;

typedef struct {
  double first[WIDTH], second[WIDTH];
} Curve;

typedef struct {
  double matrix[MOST][MOST], vector[MOST];
  double squares;
} NormalEquations;

static void add_row(NormalEquations *system, size_t size, const double *row, double residual) {
  for (size_t a = 0; a < size; a++) {
    for (size_t b = 0; b <= a; b++) {
      system->matrix[a][b] += row[a] * row[b];
    }
    system->vector[a] += row[a] * residual;
  }
  system->squares += residual * residual;
}

// By elimination, into `vector`. An unknown that the others determine becomes 0.
static void solve(NormalEquations *system, size_t size) {
  for (size_t a = 0; a < size; a++) {
    system->matrix[a][a] = system->matrix[a][a] > 1e-300 ? system->matrix[a][a] : INFINITY;
    for (size_t b = a + 1; b < size; b++) {
      const double factor = system->matrix[b][a] / system->matrix[a][a];
      for (size_t c = a + 1; c <= b; c++) {
        system->matrix[b][c] -= factor * system->matrix[c][a];
      }
      system->vector[b] -= factor * system->vector[a];
    }
  }
  for (size_t a = size; a-- > 0;) {
    for (size_t b = a + 1; b < size; b++) {
      system->vector[a] -= system->matrix[b][a] * system->vector[b];
    }
    system->vector[a] /= system->matrix[a][a];
  }
}

static double predictor(const PrecisionData *data, size_t k, size_t point) {
  return k == 0 ? 1 : data->parents[k - 1][point];
}

static NormalEquations linearise(const PrecisionData *data, const Curve *curve) {
  const size_t width = data->parent_count + 1;
  NormalEquations system = {0};
  for (size_t i = 0; i < data->count; i++) {
    double first = 0;
    double second = 0;
    for (size_t k = 0; k < width; k++) {
      first += curve->first[k] * predictor(data, k, i);
      second += curve->second[k] * predictor(data, k, i);
    }
    const Spread spread = spread_of(first, second);
    double row[MOST] = {0};
    for (size_t k = 0; k < width; k++) {
      row[k] = spread.basis[BASIS_SHARE] * predictor(data, k, i);
      row[width + k] = predictor(data, k, i) - row[k];
    }
    add_row(&system, 2 * width, row, data->values[i] + 2 * spread.log_scale);
  }
  return system;
}

static double *entry(Curve *curve, size_t width, size_t index) {
  return index < width ? &curve->first[index] : &curve->second[index - width];
}

// The ridge is that of a prior with a standard deviation of about 0.3 on each slope.
static double ridge_weight(const PrecisionData *data, double squares) {
  return 30 * squares / (double)data->count;
}

static double distance(size_t width, const Curve *a, const Curve *b) {
  double sum = 0;
  for (size_t k = 1; k < width; k++) {
    sum += pow(a->first[k] - b->first[k], 2) + pow(a->second[k] - b->second[k], 2);
  }
  return sum;
}

// Improves the curve, and returns its penalised sum of squares.
static double descend(const PrecisionData *data, Curve *curve) {
  const size_t width = data->parent_count + 1;
  Curve usual = *curve;
  NormalEquations at = linearise(data, curve);
  double damping = 1e-3;
  for (size_t step = 0; step < STEPS && at.squares > 1e-8; step++) {
    const double ridge = ridge_weight(data, at.squares);
    NormalEquations system = at;
    for (size_t a = 0; a < 2 * width; a++) {
      const double weight = a % width == 0 ? 0 : ridge;
      system.matrix[a][a] = system.matrix[a][a] * (1 + damping) + weight;
      system.vector[a] += weight * (*entry(&usual, width, a) - *entry(curve, width, a));
    }
    solve(&system, 2 * width);
    Curve trial = *curve;
    for (size_t a = 0; a < 2 * width; a++) {
      *entry(&trial, width, a) += fmax(-2, fmin(2, system.vector[a]));
    }
    const NormalEquations next = linearise(data, &trial);
    const double before = at.squares + ridge * distance(width, curve, &usual);
    const double after = next.squares + ridge * distance(width, &trial, &usual);
    damping *= after < before ? 0.1 : 30;
    if (after < before) {
      *curve = trial;
      at = next;
    }
    if (fabs(before - after) < 0.005 * before) {
      break;
    }
  }
  return at.squares + ridge_weight(data, at.squares) * distance(width, curve, &usual);
}

static Curve straight_line(const PrecisionData *data) {
  const size_t width = data->parent_count + 1;
  NormalEquations system = {0};
  for (size_t i = 0; i < data->count; i++) {
    double row[WIDTH] = {0};
    for (size_t k = 0; k < width; k++) {
      row[k] = predictor(data, k, i);
    }
    add_row(&system, width, row, data->values[i]);
  }
  solve(&system, width);
  Curve line = {0};
  memcpy(line.first, system.vector, width * sizeof(double));
  line.second[0] = line.first[0] - NEGLIGIBLE;
  return line;
}

// The parent along which the line varies most.
static size_t main_parent(const PrecisionData *data, const Curve *line) {
  size_t best = 1;
  double most = 0;
  for (size_t k = 1; k <= data->parent_count; k++) {
    double squares = 0;
    for (size_t i = 0; i < data->count; i++) {
      squares += pow(line->first[k] * predictor(data, k, i), 2);
    }
    best = squares > most ? k : best;
    most = fmax(most, squares);
  }
  return best;
}

// Touches the line at the centre, and has the slope `power` in the neck.
static Curve levelling_curve(const Curve *line, size_t parent, double power) {
  const double share = fmax(1e-3, fmin(0.95, fabs(line->first[parent]) / power));
  Curve curve = *line;
  memcpy(curve.second, line->first, sizeof(curve.second));
  curve.first[0] += log(share);
  curve.second[0] += log1p(-share);
  curve.first[parent] = copysign(fmax(power, fabs(line->first[parent])), line->first[parent]);
  curve.second[parent] = 0;
  return curve;
}

void fit_precision(const PrecisionData *data, double *first, double *second) {
  const Curve line = straight_line(data);
  const size_t parent = main_parent(data, &line);
  // A later form must be clearly better.
  const double margin = 1 + 8 / (double)data->count;
  Curve best = line;
  double least = margin * margin * linearise(data, &line).squares;
  for (int power = 2; power >= 1; power--) {
    Curve curve = levelling_curve(&line, parent, power);
    const double squares = descend(data, &curve) * (power == 2 ? 1 : margin);
    if (squares < least) {
      best = curve;
      least = squares;
    }
  }
  memcpy(first, best.first, (data->parent_count + 1) * sizeof(double));
  memcpy(second, best.second, (data->parent_count + 1) * sizeof(double));
}
