// The functions of the potential psi of which every f2 is made, and the targets for which they are
// known in closed form.
#ifndef PDMP_THEORY_TERMS_H
#define PDMP_THEORY_TERMS_H

// At a point, or their means under the target.
typedef struct {
  double potential;      // psi, counted from the highest mode
  double slope;          // psi'
  double curvature;      // psi''
  double slope_integral; // J, the integral of psi' |psi'| from the highest mode
} Terms;

// For the target with its mode at 0 and scale 1.
typedef struct {
  Terms (*at)(double z);
  Terms (*means)(void);
  double mass; // the integral of exp(-psi)
} ClosedForm;

extern const ClosedForm gaussian_form, quartic_form, cauchy_form;

// The terms of the same target, stretched by `scale`.
Terms stretch_terms(Terms terms, double scale);

#endif
