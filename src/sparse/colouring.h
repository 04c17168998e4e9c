// Groups of the columns of a symmetric matrix, from whose sums all its entries can be read.
#ifndef PDMP_SPARSE_COLOURING_H
#define PDMP_SPARSE_COLOURING_H

#include "sparse/sparse.h"

// A pattern is given by both its triangles. `colours` starts as 0, 1, ... for some columns, the
// hubs, and -1 for the others. Those get further colours, such that two of one colour share no row
// but the hubs'. `work` is a zero for each column.
void colour_columns(const Sparse *lower, const Sparse *upper, int *colours, int *work,
                    Pacer *pacer);

#endif
