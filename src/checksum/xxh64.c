#include "checksum/xxh64.h"

#include <string.h>

static const uint64_t prime1 = 0x9E3779B185EBCA87U, prime2 = 0xC2B2AE3D27D4EB4FU,
                      prime3 = 0x165667B19E3779F9U, prime4 = 0x85EBCA77C2B2AE63U,
                      prime5 = 0x27D4EB2F165667C5U;

static inline uint64_t rotate(uint64_t word, unsigned bits) {
  return word << bits | word >> (64 - bits);
}

// Little-endian on every machine. Compilers make one load of each.
static inline uint64_t read32(const unsigned char *bytes) {
  return (uint64_t)bytes[0] | (uint64_t)bytes[1] << 8 | (uint64_t)bytes[2] << 16 |
         (uint64_t)bytes[3] << 24;
}

static inline uint64_t read64(const unsigned char *bytes) {
  return read32(bytes) | read32(bytes + 4) << 32;
}

static inline uint64_t mix(uint64_t lane, uint64_t word) {
  return rotate(lane + word * prime2, 31) * prime1;
}

static void add_stripes(Xxh64 *sum, const unsigned char *bytes, size_t stripes) {
  uint64_t a = sum->lanes[0], b = sum->lanes[1], c = sum->lanes[2], d = sum->lanes[3];
  for (size_t i = 0; i < stripes; i++, bytes += XXH64_STRIPE) {
    a = mix(a, read64(bytes));
    b = mix(b, read64(bytes + 8));
    c = mix(c, read64(bytes + 16));
    d = mix(d, read64(bytes + 24));
  }
  const uint64_t lanes[] = {a, b, c, d};
  memcpy(sum->lanes, lanes, sizeof(lanes));
}

Xxh64 xxh64_start(void) {
  return (Xxh64){.lanes = {prime1 + prime2, prime2, 0, 0 - prime1}};
}

void xxh64_add(Xxh64 *sum, const void *data, size_t length) {
  const unsigned char *bytes = data;
  const size_t held = sum->length % XXH64_STRIPE, room = XXH64_STRIPE - held;
  sum->length += length;
  if (length < room) {
    if (length > 0) {
      memcpy(sum->pending + held, bytes, length);
    }
    return;
  }
  memcpy(sum->pending + held, bytes, room);
  add_stripes(sum, sum->pending, 1);
  const size_t stripes = (length - room) / XXH64_STRIPE, rest = (length - room) % XXH64_STRIPE;
  add_stripes(sum, bytes + room, stripes);
  memcpy(sum->pending, bytes + length - rest, rest);
}

static uint64_t merge_lanes(const uint64_t *lanes) {
  uint64_t value =
      rotate(lanes[0], 1) + rotate(lanes[1], 7) + rotate(lanes[2], 12) + rotate(lanes[3], 18);
  for (size_t i = 0; i < 4; i++) {
    value = (value ^ mix(0, lanes[i])) * prime1 + prime4;
  }
  return value;
}

uint64_t xxh64_value(const Xxh64 *sum) {
  uint64_t value = (sum->length < XXH64_STRIPE ? prime5 : merge_lanes(sum->lanes)) + sum->length;
  const size_t held = sum->length % XXH64_STRIPE;
  size_t at = 0;
  for (; at + 8 <= held; at += 8) {
    value = rotate(value ^ mix(0, read64(sum->pending + at)), 27) * prime1 + prime4;
  }
  if (at + 4 <= held) {
    value = rotate(value ^ read32(sum->pending + at) * prime1, 23) * prime2 + prime3;
    at += 4;
  }
  for (; at < held; at++) {
    value = rotate(value ^ sum->pending[at] * prime5, 11) * prime1;
  }
  value = (value ^ value >> 33) * prime2;
  value = (value ^ value >> 29) * prime3;
  return value ^ value >> 32;
}
