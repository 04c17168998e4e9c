// A basis for some variables that has their mean as one coordinate. They are the nodes of a tree.
// The root's coordinate is that mean, and any other node's is the sum over its subtree, less the
// mean for each. Such a coordinate moves just its node and that node's parent, and leaves the sum
// alone. So a prior on the sum no longer links all the variables in the Hessian.
#ifndef PDMP_CORE_COORDINATES_TREE_BASIS_H
#define PDMP_CORE_COORDINATES_TREE_BASIS_H

#include "core/coordinates/layer.h"

// Variables are counted from 1. The root is first, and each node follows its parent.
typedef struct {
  size_t count;
  const int *nodes, *parents;
} TreeBasis;

// The basis must outlive the result.
Layer tree_layer(const TreeBasis *basis);

#endif
