// The state of all chains as R data: the list that new_state() makes, with a column a chain.
#ifndef PDMP_GLUE_STATE_H
#define PDMP_GLUE_STATE_H

#include "core/chain/chain.h"
#include "r/memory.h"

size_t state_chain_count(SEXP state);

// The saved part of a chain, for prepare_chain() to complete. It lasts until the .Call returns.
Chain *load_chain(Pool *pool, SEXP state, size_t index, const Target *target);

// Writes into `state`, which must be the caller's own copy.
void save_chain(const Chain *chain, size_t index, SEXP state);

#endif
