#ifndef PDMP_GLUE_NAMES_H
#define PDMP_GLUE_NAMES_H

#include "r/api.h"

#include <R_ext/Rdynload.h>

void names_on_load(DllInfo *dll);

#endif
