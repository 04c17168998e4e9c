// The body of distribution.c, which a distribution's header includes with its macros defined.
enum { LOCATION, Y, MORE, POSITIVE, COORDINATES = POSITIVE + MOST_POSITIVE };

// Minus the log density and its gradient, with the positive parameters on the log scale.
static double loss_at(const double *x, double entry, double *gradient) {
  Arguments at = {.y = lanes_of(x[Y]),
                  .more = lanes_of(x[MORE]),
                  .entry = lanes_of(entry),
                  .location = lanes_of(x[LOCATION])};
  for (size_t k = 0; k < MOST_POSITIVE; k++) {
    at.positive[k] = lanes_of(exp(x[POSITIVE + k]));
    at.log_positive[k] = lanes_of(x[POSITIVE + k]);
    at.inverse_positive[k] = 1 / at.positive[k];
  }
  const Density own = PART(DISTRIBUTION, density)(at);
  Density rest = {0};
#ifdef DISTRIBUTION_NORMALISER
  for (size_t k = 0; k < DISTRIBUTION_POSITIVES; k++) {
    const Density part = DISTRIBUTION_NORMALISER(at, k);
    rest.loss += part.loss;
    rest.along[k] = part.along[k];
    rest.along_y += part.along_y;
    rest.along_more += part.along_more;
  }
#endif
#ifdef DISTRIBUTION_CONSTANT
  rest.loss -= DISTRIBUTION_CONSTANT(x[Y], 1);
#endif
  gradient[LOCATION] = own.slope[0];
  gradient[Y] = own.along_y[0] + rest.along_y[0];
  gradient[MORE] = own.along_more[0] + rest.along_more[0];
  for (size_t k = 0; k < MOST_POSITIVE; k++) {
    gradient[POSITIVE + k] = own.along[k][0] + rest.along[k][0];
  }
  return own.loss[0] + rest.loss[0];
}

int main(void) {
  int wrong = 0;
  for (int kind = 0; kind < 4; kind++) {
    const int censored = kind % 2;
    const double entry = kind < 2 ? 0 : 0.8;
    for (size_t k = 0; k < COORDINATES; k++) {
      double x[COORDINATES] = {0.2, 0.7, 0.4 * censored, -0.3, 1.1, 0.5, -0.6};
      double gradient[COORDINATES];
      double unused[COORDINATES];
      loss_at(x, entry, gradient);
      // Counts and kinds of censoring have no derivative.
      if ((k == Y || k == MORE) && gradient[k] == 0) {
        continue;
      }
      x[k] += 1e-5;
      const double above = loss_at(x, entry, unused);
      x[k] -= 2e-5;
      const double difference = (above - loss_at(x, entry, unused)) / 2e-5;
      if (!(fabs(difference - gradient[k]) < 1e-7)) {
        printf("%s: derivative %d is %g, not %g.\n", HEADER, (int)k, gradient[k], difference);
        wrong = 1;
      }
    }
  }
  return wrong;
}
