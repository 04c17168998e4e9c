// Quantiles. Each takes the log odds of the lower tail, which are precise in both tails, and gives
// NaN for invalid parameters.
#ifndef PDMP_DISTRIBUTIONS_QUANTILES_H
#define PDMP_DISTRIBUTIONS_QUANTILES_H

double normal_quantile_at(double log_odds);
double student_quantile_at(double log_odds, double df);
// The logarithm of the quantile, for the rate 1.
double gamma_log_quantile_at(double log_odds, double shape);
// The logit of the quantile.
double beta_logit_quantile_at(double log_odds, double a, double b);

double poisson_quantile_at(double log_odds, double mean);
double binomial_quantile_at(double log_odds, double chance, double trials);
double negative_binomial_quantile_at(double log_odds, double chance, double size);

#endif
