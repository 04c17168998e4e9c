// Interval arithmetic: bounds on an operation's value, from those on its operands `at`.
#ifndef PDMP_MODELS_GRAPH_EXPRESSION_RANGES_H
#define PDMP_MODELS_GRAPH_EXPRESSION_RANGES_H

#include "models/graph/expression/operations.h"

Range multiply_range(const Range *at);
Range divide_range(const Range *at);
Range reciprocal_range(const Range *at);
Range sqrt_range(const Range *at);
Range power_range(const Range *at);
Range exp_range(const Range *at);
Range log_range(const Range *at);
Range log1p_range(const Range *at);
Range log1mexp_range(const Range *at);
Range logistic_range(const Range *at);
Range softplus_range(const Range *at);
Range phi_range(const Range *at);
Range log_phi_range(const Range *at);
Range abs_range(const Range *at);
Range max_range(const Range *at);
Range min_range(const Range *at);
Range select_range(const Range *at);
Range less_range(const Range *at);
Range less_equal_range(const Range *at);
Range equal_range(const Range *at);
Range floor_range(const Range *at);
Range require_range(const Range *at);
Range student_below_range(const Range *at);

// These hold whatever the operands are.
Range unit_range(const Range *at);
Range signed_unit_range(const Range *at);
Range non_negative_range(const Range *at);
Range non_positive_range(const Range *at);

#endif
