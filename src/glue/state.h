// The state of all chains as R data: the list that new_state() makes, with a column a chain.
#ifndef PDMP_GLUE_STATE_H
#define PDMP_GLUE_STATE_H

#include "chain/chain.h"
#include "glue/memory.h"

size_t state_chain_count(SEXP state);

// The chain lasts until the .Call returns. One that has no refresh clock yet draws it, along with
// its first velocity.
Chain *load_chain(Pool *pool, SEXP state, size_t index, const Dynamics *dynamics,
                  const Scheme *scheme);

// Writes into `state`, which must be the caller's own copy.
void save_chain(const Chain *chain, size_t index, SEXP state);

#endif
