#include <math.h>

#include "sparse/sparse.h"

// Row i of the factor holds the columns on the paths of the elimination tree that lead to i from
// the entries of the matrix's row i (Liu, SIAM J. Matrix Anal. Appl. 11, 1990).
size_t cholesky_pattern(const Sparse *upper, size_t most, const SparseArrays *out, int *work,
                        Pacer *pacer) {
  int *const reached_by = work;
  int *const parents = work + upper->columns; // 0 until it is known
  size_t total = 0;
  for (int i = 0; i < (int)upper->columns && total <= most; i++) {
    const size_t before = total;
    // The diagonal comes last in a column of the upper triangle, and ends every other path.
    for (int at = upper->starts[i + 1] - 1; at >= upper->starts[i]; at--) {
      for (int j = upper->index[at]; reached_by[j] <= i; j = j < i ? parents[j] : i, total++) {
        reached_by[j] = i + 1;
        const int place = out->starts[j]++;
        if (out->index) {
          out->index[place] = i;
        }
        if (j < i && parents[j] == 0) {
          parents[j] = i;
        }
      }
    }
    pace(pacer, total - before);
  }
  return total;
}

static void add_column(const Sparse *matrix, size_t j, double *out) {
  for (int at = matrix->starts[j]; at < matrix->starts[j + 1]; at++) {
    out[matrix->index[at]] += matrix->values[at];
  }
}

// Takes the part of a finished column from its entry `first` on, times that entry.
static void subtract_column(const Factorisation *task, int first, int end, double *restrict out) {
  const int *const index = task->pattern.index;
  const double *restrict const factor = task->factor;
  const double multiple = factor[first];
  int at = first;
  // Crossed factors end in dense columns, where compilers can pair these.
  if (index[end - 1] - index[first] == end - 1 - first) {
    for (double *row = out + index[first]; at + 4 <= end; at += 4, row += 4) {
      row[0] -= multiple * factor[at];
      row[1] -= multiple * factor[at + 1];
      row[2] -= multiple * factor[at + 2];
      row[3] -= multiple * factor[at + 3];
    }
  }
  for (; at < end; at++) {
    out[index[at]] -= multiple * factor[at];
  }
}

// A finished column waits in the list of the row of its next entry. Lists hold one more than a
// column's number, and end with 0.
typedef struct {
  int *heads, *links, *next_entries;
} Waiting;

static void wait_for_entry(const Waiting *waiting, const Sparse *pattern, int column, int entry) {
  if (entry < pattern->starts[column + 1]) {
    waiting->next_entries[column] = entry;
    waiting->links[column] = waiting->heads[pattern->index[entry]];
    waiting->heads[pattern->index[entry]] = column + 1;
  }
}

// Left-looking: each column gathers the updates of those before it.
bool sparse_cholesky(const Factorisation *task, Pacer *pacer) {
  const Sparse *const pattern = &task->pattern;
  const size_t size = pattern->columns;
  const Waiting waiting = {task->links, task->links + size, task->links + 2 * size};
  double *const outside = task->work;
  double *const inside = task->work + size;
  for (size_t j = 0; j < size; j++) {
    add_column(&task->h, j, outside);
    add_column(&task->p, j, inside);
    for (int link = waiting.heads[j]; link > 0;) {
      const int k = link - 1;
      const int first = waiting.next_entries[k];
      const int end = pattern->starts[k + 1];
      link = waiting.links[k];
      subtract_column(task, first, end, task->segment[k] == task->segment[j] ? inside : outside);
      wait_for_entry(&waiting, pattern, k, first + 1);
      pace(pacer, (size_t)end - (size_t)first);
    }
    const double pivot = sqrt(outside[j] + inside[j]);
    if (!(pivot > 0 && pivot < INFINITY)) {
      return false;
    }
    for (int at = pattern->starts[j]; at < pattern->starts[j + 1]; at++) {
      const int i = pattern->index[at];
      task->schur[at] = outside[i];
      task->factor[at] = (outside[i] + inside[i]) / pivot;
      outside[i] = inside[i] = 0;
    }
    wait_for_entry(&waiting, pattern, (int)j, pattern->starts[j] + 1);
  }
  return true;
}

void sparse_solve(const Sparse *lower, bool transposed, double *x, Pacer *pacer) {
  for (size_t step = 0; step < lower->columns; step++) {
    const size_t j = transposed ? lower->columns - 1 - step : step;
    const int first = lower->starts[j];
    const int end = lower->starts[j + 1];
    for (int at = first + 1; transposed && at < end; at++) {
      x[j] -= lower->values[at] * x[lower->index[at]];
    }
    x[j] /= lower->values[first];
    for (int at = first + 1; !transposed && at < end; at++) {
      x[lower->index[at]] -= lower->values[at] * x[j];
    }
    pace(pacer, (size_t)end - (size_t)first);
  }
}
