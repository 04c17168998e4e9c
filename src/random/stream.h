// One xoshiro256++ stream a chain (Blackman and Vigna), because R's generator is not thread-safe.
#ifndef PDMP_RANDOM_STREAM_H
#define PDMP_RANDOM_STREAM_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  uint64_t word[4];
} Stream;

enum { STREAM_BYTES = 32 };

static inline uint64_t rotate_left(uint64_t bits, int count) {
  return (bits << count) | (bits >> (64 - count));
}

static inline uint64_t stream_bits(Stream *stream) {
  uint64_t *const s = stream->word;
  const uint64_t result = rotate_left(s[0] + s[3], 23) + s[0];
  const uint64_t shifted = s[1] << 17;
  s[2] ^= s[0];
  s[3] ^= s[1];
  s[1] ^= s[2];
  s[0] ^= s[3];
  s[2] ^= shifted;
  s[3] = rotate_left(s[3], 45);
  return result;
}

// Never 0 or 1, so logarithms are safe.
static inline double stream_uniform(Stream *stream) {
  return ((double)(int64_t)(stream_bits(stream) >> 12) + 0.5) * 0x1p-52;
}

static inline double stream_exponential(Stream *stream) {
  return -log(stream_uniform(stream));
}

// True with probability 1 - exp(-hazard). Two bounds on that probability spare most calls of exp.
static inline int stream_event(Stream *stream, double hazard) {
  const double u = stream_uniform(stream);
  if (!(u < hazard)) {
    return 0;
  }
  return u < hazard * (1 - 0.5 * hazard) || 1 - u > exp(-hazard);
}

void stream_normals(Stream *stream, size_t count, double *out);
void stream_signs(Stream *stream, size_t count, double *out);

// The saved form is little-endian on every machine.
void stream_load(Stream *stream, const unsigned char *bytes);
void stream_save(const Stream *stream, unsigned char *bytes);

#endif
