// Unordered categories. Each but the first has a linear predictor, which is its log odds against
// the first, and a column of the response, which is its share of the row's trials. As for the
// binomial family, the loss is that of one trial.
//
// The number of predictors is not known here, so these loops take the place of those of loops.h.
// They come after the distributions in list.h, and use random_binomial() from there.
#include "distributions/special.h"
#include "models/regression/families/row.h"

// Of the predictors, which lie `stride` apart, and the first category's 0.
INLINE Lanes largest_predictor(size_t count, const Lanes *eta, size_t stride) {
  Lanes largest = lanes_of(0);
  for (size_t k = 0; k < count; k++) {
    largest = lanes_select((Bits)(eta[k * stride] > largest), eta[k * stride], largest);
  }
  return largest;
}

// Writes the probabilities of all but the first category to `out`, which may be `eta`, and returns
// that of the first.
INLINE Lanes find_chances(size_t count, const Lanes *eta, size_t stride, Lanes *out,
                          size_t out_stride) {
  const Lanes largest = largest_predictor(count, eta, stride);
  const Lanes first = lanes_exp(-largest);
  Lanes total = first;
  for (size_t k = 0; k < count; k++) {
    total += out[k * out_stride] = lanes_exp(eta[k * stride] - largest);
  }
  const Lanes inverse = 1 / total;
  for (size_t k = 0; k < count; k++) {
    out[k * out_stride] *= inverse;
  }
  return first * inverse;
}

KERNEL void categorical_find_slopes(const Rows *given, size_t points, Lanes *out,
                                    AuxiliarySlopes *along_auxiliary) {
  (void)along_auxiliary;
  const Rows rows = *given;
  const size_t count = rows.family->predictor_count;
  for (size_t at = 0; at < points * rows.count; at += rows.count) {
    for (size_t i = 0; i < rows.count; i++) {
      const Lanes weight = rows.weights ? rows.weights[i] : lanes_of(1);
      Lanes *const own = out + at + i;
      find_chances(count, rows.eta + at + i, rows.eta_stride, own, rows.eta_stride);
      for (size_t k = 0; k < count; k++) {
        own[k * rows.eta_stride] =
            weight * (own[k * rows.eta_stride] - rows.y[k * rows.y_stride + i]);
      }
    }
  }
}

#if REAL_BITS == 64
INLINE Lanes log_total_odds(size_t count, const Lanes *eta, size_t stride) {
  const Lanes largest = largest_predictor(count, eta, stride);
  Lanes total = lanes_exp(-largest);
  for (size_t k = 0; k < count; k++) {
    total += lanes_exp(eta[k * stride] - largest);
  }
  return largest + lanes_log(total);
}

KERNEL void categorical_add_losses(const Rows *given, size_t points, Loss *losses) {
  const Rows rows = *given;
  const size_t count = rows.family->predictor_count;
  for (size_t p = 0; p < points; p++) {
    Lanes sum = lanes_of(0);
    for (size_t i = 0; i < rows.count; i++) {
      const Lanes *const eta = rows.eta + p * rows.count + i;
      Lanes loss = log_total_odds(count, eta, rows.eta_stride);
      for (size_t k = 0; k < count; k++) {
        loss -= rows.y[k * rows.y_stride + i] * eta[k * rows.eta_stride];
      }
      sum += (rows.weights ? rows.weights[i] : lanes_of(1)) * loss;
    }
    losses[p].sum += sum;
  }
}

KERNEL void categorical_find_curvatures(const Rows *rows, Lanes *out) {
  const size_t count = rows->family->predictor_count;
  for (size_t i = 0; i < rows->count; i++) {
    find_chances(count, rows->eta + i, rows->eta_stride, out + i, rows->eta_stride);
    for (size_t k = 0; k < count; k++) {
      Lanes *const chance = out + k * rows->eta_stride + i;
      *chance *= (rows->weights ? rows->weights[i] : lanes_of(1)) * (1 - *chance);
    }
  }
}

// The logarithm of the multinomial coefficient.
static double count_orders(const RowDraws *draws) {
  double sum = scalar_log_gamma(draws->weight + 1);
  double left = draws->weight;
  for (size_t k = 0; k < draws->family->predictor_count; k++) {
    const double count = draws->weight * draws->response[k * draws->stride];
    sum -= scalar_log_gamma(count + 1);
    left -= count;
  }
  return sum - scalar_log_gamma(fmax(left, 0) + 1);
}

// The number of one trial's category, counted from 1.
static double random_category(const RowDraws *draws, size_t i, double log_total) {
  double left = stream_uniform(&draws->generator->stream);
  for (size_t k = 0; k < draws->family->predictor_count; k++) {
    left -= exp(draws->eta[k * draws->eta_stride + i] - log_total);
    if (left < 0) {
      return (double)k + 2;
    }
  }
  return 1;
}

// Turns the probabilities at draw i into counts. Each is binomial, given those before it.
static void draw_counts(const RowDraws *draws, size_t i, double *out) {
  const size_t last = draws->family->predictor_count;
  double later = 0;
  for (size_t k = last + 1; k-- > 0;) {
    double *const chance = out + k * draws->draw_stride + i;
    later += *chance;
    *chance /= later;
  }
  double left = round(draws->weight);
  for (size_t k = 0; k <= last; k++) {
    double *const own = out + k * draws->draw_stride + i;
    left -= *own = k == last ? left : random_binomial(draws->generator, left, *own);
  }
}

KERNEL void predict_each_category(const RowDraws *draws, Quantity quantity, double *out) {
  const size_t count = draws->family->predictor_count;
  const size_t stride = draws->draw_stride / LANES;
  for (size_t i = 0; i * LANES < draws->count; i++) {
    Lanes *const own = (Lanes *)out + i;
    const Lanes gaps = unless_missing(draws, i, lanes_of(0));
    own[0] = find_chances(count, (const Lanes *)draws->eta + i, draws->eta_stride / LANES,
                          own + stride, stride);
    for (size_t k = 0; k <= count; k++) {
      own[k * stride] = lanes_select((Bits)(gaps == 0), own[k * stride], gaps);
    }
  }
  for (size_t i = 0; quantity == COUNTS && i < draws->count; i++) {
    if (!isnan(out[i])) {
      draw_counts(draws, i, out);
    }
  }
}

// The mean is that of the category's number.
KERNEL void categorical_predict(const RowDraws *draws, Quantity quantity, double *out) {
  if (quantity == CHANCES || quantity == COUNTS) {
    predict_each_category(draws, quantity, out);
    return;
  }
  const size_t count = draws->family->predictor_count;
  const size_t stride = draws->eta_stride / LANES;
  const bool scores = quantity == LOG_LIKELIHOOD || quantity == LIKELIHOOD;
  const double constant = scores ? count_orders(draws) : 0;
  for (size_t i = 0; i * LANES < draws->count; i++) {
    const Lanes *const eta = (const Lanes *)draws->eta + i;
    const Lanes log_total = log_total_odds(count, eta, stride);
    Lanes value = scores ? -log_total : lanes_of(1);
    for (size_t k = 0; quantity != OUTCOME && k < count; k++) {
      value += scores ? draws->response[k * draws->stride] * eta[k * stride]
                      : (double)(k + 1) * lanes_exp(eta[k * stride] - log_total);
    }
    if (scores) {
      value = draws->copies * (constant + draws->weight * value);
    }
    value = unless_missing(draws, i, quantity == LIKELIHOOD ? lanes_unclamped_exp(value) : value);
    for (size_t lane = 0; quantity == OUTCOME && lane < LANES; lane++) {
      if (i * LANES + lane < draws->count && !isnan(value[lane])) {
        value[lane] = random_category(draws, i * LANES + lane, log_total[lane]);
      }
    }
    ((Lanes *)out)[i] = value;
  }
}
#endif

static const FamilyKernels categorical_kernels = {
    .family.name = "categorical",
    .family.has_categories = true,
    .find_slopes = categorical_find_slopes,
#if REAL_BITS == 64
    .add_losses = categorical_add_losses,
    .find_curvatures = categorical_find_curvatures,
    .predict = categorical_predict,
#endif
};
