#include "models/graph/tape/kernels/kernels.h"

static void run_picks(Slot *slots, const int *places, Run run) {
  for (int k = 0; k < run.count; k++, places += 1 + run.width) {
    Slot result;
    for (size_t p = 0; p < MOST_POINTS; p++) {
      const double index = slots[places[1]].lane[p];
      const int place = index >= 1 && index < run.width ? (int)index : 0;
      result.lane[p] = place > 0 && place == index ? slots[places[1 + place]].lane[p] : NAN;
    }
    slots[places[0]] = result;
  }
}

static void run_scalars(const Machine *machine, const int *places, Run run) {
  const OperationTable *const table = &operations[run.op];
  Slot *const slots = machine->slots;
  for (int k = 0; k < run.count; k++, places += 1 + run.width) {
    for (size_t p = 0; p < machine->points; p++) {
      double at[MOST_OPERANDS] = {0};
      for (int which = 0; which < run.width; which++) {
        at[which] = slots[places[1 + which]].lane[p];
      }
      slots[places[0]].lane[p] = table->value             ? table->value(at)
                                 : machine->generators[p] ? table->draw(machine->generators[p], at)
                                                          : NAN;
    }
  }
}

void run_section(const Section *section, const Machine *machine) {
  const RunKernel *const kernels = tape_kernels(machine->backend)->of_operation;
  const int *places = section->places;
  const double *weights = section->weights;
  machine->slots[0] = (Slot){{1, 1, 1, 1}};
  for (size_t k = 0; k < section->run_count; k++) {
    const Run run = section->runs[k];
    if (kernels[run.op]) {
      kernels[run.op](machine->slots, places, weights, run);
    } else if (run.op == OP_PICK) {
      run_picks(machine->slots, places, run);
    } else {
      run_scalars(machine, places, run);
    }
    places += (size_t)run.count * places_per_instruction(run);
    weights += (size_t)run.count * weights_per_instruction(run);
  }
}
