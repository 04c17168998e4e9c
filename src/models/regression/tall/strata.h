// The rows of a regression, sorted for drawing in proportion to a bound on their remainders.
//
// In coordinates where the posterior is about standard normal, a row z at distance r from the
// centre has |t| <= |z| r. So the length of its weighted remainder is at most mass x inflation(r),
// where the mass is the row's own and the inflation is shared by a stratum. Stratum 0 uses the
// global bound. The others use the local one, each for a band of |z|, so that a few long rows do
// not loosen it for the rest.
#ifndef PDMP_MODELS_REGRESSION_TALL_STRATA_H
#define PDMP_MODELS_REGRESSION_TALL_STRATA_H

#include "models/regression/family.h"

// Two marks follow the strata: for rows that would be drawn so often that reading them at every
// step is cheaper, and for rows that have no remainder.
enum { STRATA = 33, ROW_HEAVY = STRATA, ROW_IDLE, ROW_KINDS };

typedef struct {
  uint32_t index;
  float length; // |z|
} SortedRow;

typedef struct {
  Remainder bounds;
  double band;                      // stratum k > 0 has growth |z| <= k band
  double most_mass[STRATA];         // of a row that is not heavy
  double typical_inflation[STRATA]; // at a distance that chains often reach
  size_t first[ROW_KINDS + 1];      // where each kind starts in `rows`
  size_t used;                      // later strata are empty
  const SortedRow *rows;
  const double *cumulative; // of the masses, afresh in each stratum
} Strata;

// What one position gives each stratum.
typedef struct {
  double inflation[STRATA], cumulative[STRATA];
} Shares;

// A row's place before sorting.
typedef struct {
  double mass;
  float length;
  uint8_t kind;
} Placement;

void strata_begin(const Remainder *remainder, size_t dim, Strata *strata);
void place_rows(const Strata *strata, size_t count, const double *lengths, const double *envelopes,
                const double *weights, Placement *out);
// `rows` and `cumulative` have room for every row, and the strata keep them.
void strata_fill(size_t count, const Placement *placements, SortedRow *rows, double *cumulative,
                 Strata *strata);

// The sum of all rows' bounds at this distance from the centre.
double strata_bound(const Strata *strata, double distance, Shares *shares);

// Draws a row in proportion to its bound, which it writes to `bound`.
SortedRow strata_draw(const Strata *strata, const Shares *shares, Stream *stream, double *bound);

#endif
