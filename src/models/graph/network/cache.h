// The values of calls that do not change with some loop around them. Without this cache,
// x[i] - mean(x[]) would take quadratic time.
#ifndef PDMP_MODELS_GRAPH_NETWORK_CACHE_H
#define PDMP_MODELS_GRAPH_NETWORK_CACHE_H

#include "models/graph/network/program.h"

// The counters that the call does not read are 0.
typedef struct {
  const Syntax *call;
  int counters[MOST_LOOPS];
  Array value;
} CachedCall;

typedef struct {
  LIST(CachedCall) calls;
  int *slots; // a hash table of places in `calls`, counted from 1
  size_t slot_count;
  size_t room; // the bytes that may still be kept
} Cache;

bool is_worth_caching(const Scope *scope, const Syntax *syntax);

bool find_cached(const Cache *cache, const Scope *scope, const Syntax *call, Array *value);

// Keeps a copy, if there is room.
void add_cached(Heap *heap, Cache *cache, const Scope *scope, const Syntax *call, Array value);

#endif
