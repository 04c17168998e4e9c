#include "models/graph/network/cache.h"

bool is_worth_caching(const Scope *scope, const Syntax *syntax) {
  return syntax->form == SYNTAX_CALL && takes_arrays(syntax->function) &&
         syntax->counters != (1U << scope->statement->loop_count) - 1;
}

static CachedCall key_of(const Scope *scope, const Syntax *call) {
  CachedCall key = {.call = call};
  for (size_t k = 0; k < scope->statement->loop_count; k++) {
    key.counters[k] = call->counters >> k & 1 ? scope->counters[k] : 0;
  }
  return key;
}

// The slot that holds the key, or else the empty one where it belongs.
static int *slot_of(const Cache *cache, const CachedCall *key) {
  uint64_t hash = (uintptr_t)key->call;
  for (size_t k = 0; k < MOST_LOOPS; k++) {
    hash = (hash + (uint64_t)key->counters[k]) * COUNTER_INCREMENT;
  }
  for (size_t place = (size_t)(hash >> 32);; place++) {
    int *const slot = &cache->slots[place & (cache->slot_count - 1)];
    const CachedCall *const other = *slot ? &cache->calls.at[*slot - 1] : key;
    if (other->call == key->call &&
        memcmp(other->counters, key->counters, sizeof(key->counters)) == 0) {
      return slot;
    }
  }
}

bool find_cached(const Cache *cache, const Scope *scope, const Syntax *call, Array *value) {
  const CachedCall key = key_of(scope, call);
  const int found = cache->slot_count > 0 ? *slot_of(cache, &key) : 0;
  if (found) {
    *value = cache->calls.at[found - 1].value;
  }
  return found != 0;
}

static void add_slots(Heap *heap, Cache *cache) {
  heap_free(heap, cache->slots);
  cache->slot_count = cache->slot_count > 0 ? 4 * cache->slot_count : 64;
  cache->slots = heap_take(heap, cache->slot_count, sizeof(int));
  for (size_t k = 0; k < cache->calls.count; k++) {
    *slot_of(cache, &cache->calls.at[k]) = (int)k + 1;
  }
}

void add_cached(Heap *heap, Cache *cache, const Scope *scope, const Syntax *call, Array value) {
  const size_t bytes = sizeof(CachedCall) + value.length * sizeof(Expr);
  if (bytes > cache->room) {
    return;
  }
  cache->room -= bytes;
  if (2 * cache->calls.count >= cache->slot_count) {
    add_slots(heap, cache);
  }
  CachedCall entry = key_of(scope, call);
  entry.value = value;
  entry.value.at = memcpy(heap_resize(heap, NULL, value.length, sizeof(Expr)), value.at,
                          value.length * sizeof(Expr));
  PUSH(heap, cache->calls, entry);
  *slot_of(cache, &entry) = (int)cache->calls.count;
}
