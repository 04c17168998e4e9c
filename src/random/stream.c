#include "random/stream.h"

// Marsaglia's polar method. An odd count drops the spare value, so the stream is the only state.
void stream_normals(Stream *stream, size_t count, double *out) {
  for (size_t i = 0; i < count; i += 2) {
    double a = 0;
    double b = 0;
    double radius = 1;
    while (radius >= 1) {
      a = 2 * stream_uniform(stream) - 1;
      b = 2 * stream_uniform(stream) - 1;
      radius = a * a + b * b;
    }
    const double factor = sqrt(-2 * log(radius) / radius);
    out[i] = a * factor;
    if (i + 1 < count) {
      out[i + 1] = b * factor;
    }
  }
}

void stream_signs(Stream *stream, size_t count, double *out) {
  uint64_t bits = 0;
  for (size_t i = 0; i < count; i++) {
    bits = i % 64 == 0 ? stream_bits(stream) : bits >> 1;
    out[i] = 2.0 * (int)(bits & 1) - 1;
  }
}

void stream_load(Stream *stream, const unsigned char *bytes) {
  *stream = (Stream){{0}};
  for (size_t i = 0; i < STREAM_BYTES; i++) {
    stream->word[i / 8] |= (uint64_t)bytes[i] << (8 * (i % 8));
  }
}

void stream_save(const Stream *stream, unsigned char *bytes) {
  for (size_t i = 0; i < STREAM_BYTES; i++) {
    bytes[i] = (unsigned char)(stream->word[i / 8] >> (8 * (i % 8)));
  }
}
