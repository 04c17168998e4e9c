// Yann Collet's XXH64 checksum with seed 0, over bytes that arrive in pieces. It runs at about the
// speed of memory. It detects accidents, and is no defence against forgery.
#ifndef PDMP_CHECKSUM_XXH64_H
#define PDMP_CHECKSUM_XXH64_H

#include <stddef.h>
#include <stdint.h>

enum { XXH64_STRIPE = 32 };

typedef struct {
  uint64_t lanes[4];
  uint64_t length;
  unsigned char pending[XXH64_STRIPE]; // the bytes after the last whole stripe
} Xxh64;

Xxh64 xxh64_start(void);
void xxh64_add(Xxh64 *sum, const void *data, size_t length);
uint64_t xxh64_value(const Xxh64 *sum);

#endif
