// Opens a list from new_source() in R, and takes its columns through a summary on threads.
#ifndef PDMP_GLUE_SOURCE_H
#define PDMP_GLUE_SOURCE_H

#include "r/memory.h"
#include "summaries/ess.h"
#include "summaries/source.h"

DrawSource open_source(SEXP spec);

// Of a source whose draws come from so many `chains`, each with at least `fewest`.
ChainLayout read_layout(SEXP chains, const DrawSource *source, size_t fewest, bool split);

typedef struct {
  // Makes the work space of one thread, on R's. It may be NULL.
  void *(*prepare)(const void *settings);
  // Takes the draws of one column, which are aligned, on any thread.
  void (*take)(const void *settings, void *work, size_t column, const double *draws);
  const void *settings;
} Summary;

void summarise_source(SEXP spec, const DrawSource *source, Summary summary);

#endif
