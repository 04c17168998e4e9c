// How deep a model may nest. Whatever walks a program recursively relies on these limits.
#ifndef PDMP_MODELS_GRAPH_PARSER_NESTING_H
#define PDMP_MODELS_GRAPH_PARSER_NESTING_H

// The levels of an expression's tree. Each operator of a chain such as a + b + c is one level.
#define MAX_EXPRESSION_DEPTH 1000

// Loops within loops. R/bugs-braces.R has the same limit.
#define MAX_LOOP_DEPTH 20

#endif
