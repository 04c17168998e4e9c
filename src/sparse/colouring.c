#include "sparse/colouring.h"

typedef struct {
  const Sparse *halves[2];
  const int *colours;
  int *taken; // for each colour, one more than the last column that could not have it
  int hub_count;
  Pacer *pacer;
} Colouring;

// Rules out the colours of the columns within `reach` of column i, on ways that avoid the hubs.
// NOLINTNEXTLINE(misc-no-recursion)
static void rule_out(const Colouring *task, int i, int reach, int mark) {
  const int colour = task->colours[i];
  if (colour >= 0) {
    task->taken[colour] = mark;
  }
  for (size_t half = 0; half < 2 && reach > 0 && (colour < 0 || colour >= task->hub_count);
       half++) {
    const Sparse *const matrix = task->halves[half];
    for (int at = matrix->starts[i]; at < matrix->starts[i + 1]; at++) {
      rule_out(task, matrix->index[at], reach - 1, mark);
    }
    pace(task->pacer, (size_t)matrix->starts[i + 1] - (size_t)matrix->starts[i]);
  }
}

void colour_columns(const Sparse *lower, const Sparse *upper, int *colours, int *work,
                    Pacer *pacer) {
  Colouring task = {{lower, upper}, colours, NULL, 0, pacer};
  task.taken = work;
  for (size_t j = 0; j < lower->columns; j++) {
    task.hub_count += colours[j] >= 0;
  }
  for (int j = 0; j < (int)lower->columns; j++) {
    if (colours[j] < 0) {
      rule_out(&task, j, 2, j + 1);
      colours[j] = task.hub_count;
      while (work[colours[j]] == j + 1) {
        colours[j]++;
      }
    }
  }
}
