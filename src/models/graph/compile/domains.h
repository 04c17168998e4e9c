// The values that discrete unknowns can take, and the factors that link them.
#ifndef PDMP_MODELS_GRAPH_COMPILE_DOMAINS_H
#define PDMP_MODELS_GRAPH_COMPILE_DOMAINS_H

#include "models/graph/compile/density.h"
#include "models/graph/compile/tables.h"

typedef struct {
  Doubles values; // none if there are too many to list, or it is a switch
  Ints factors;
} Domain;

// `scope` has those of its unknowns that have several listed values, in rising order.
typedef struct {
  Factor factor;
  Ints scope;
  size_t size; // of its expressions, as far as they depend on discrete unknowns
} DiscreteFactor;

typedef struct {
  const JointDensity *density;
  Substitution assignment;
  Domain *domains;
  LIST(DiscreteFactor) factors;
} Domains;

static inline size_t domain_size(const Domains *domains, int unknown) {
  return domains->domains[unknown].values.count;
}

// Drops the values that the data rule out, as a sighting does an animal's death. An unknown that is
// left with one value is replaced by it in the factors.
Domains find_domains(const JointDensity *density);

// A factor at the values that the `assignment` binds.
Entry assigned_entry(Domains *domains, const Factor *factor);

__attribute__((noreturn)) void fail_impossible(const JointDensity *density, size_t unknown);

#endif
