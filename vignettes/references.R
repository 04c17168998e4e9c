# The works that the vignettes cite.

works <- c(
  paper = paste(
    "Bertazzi, A., Dobson, P. and Monmarch&#233;, P. (2025). Piecewise deterministic sampling",
    "with splitting schemes. *Journal of Machine Learning Research* 26."
  ),
  besag = paste(
    "Besag, J., York, J. and Molli&#233;, A. (1991). Bayesian image restoration, with two",
    "applications in spatial statistics. *Annals of the Institute of Statistical Mathematics* 43,",
    "1-20."
  ),
  restricted = paste(
    "Bierkens, J., Bouchard-C&#244;t&#233;, A., Doucet, A., Duncan, A. B., Fearnhead, P.,",
    "Lienart, T., Roberts, G. and Vollmer, S. J. (2018). Piecewise deterministic Markov processes",
    "for scalable Monte Carlo on restricted domains. *Statistics & Probability Letters* 136."
  ),
  zigzag = paste(
    "Bierkens, J., Fearnhead, P. and Roberts, G. (2019). The Zig-Zag process and super-efficient",
    "sampling for Bayesian analysis of big data. *The Annals of Statistics* 47, 1288-1320."
  ),
  sticky = paste(
    "Bierkens, J., Grazzi, S., van der Meulen, F. and Schauer, M. (2021). Sticky PDMP samplers",
    "for sparse and local inference problems. *arXiv* 2103.08478."
  ),
  zigzag_ergodicity = paste(
    "Bierkens, J., Roberts, G. and Zitt, P.-A. (2017). Ergodicity of the zigzag process. *arXiv*",
    "1712.09875."
  ),
  bouncy = paste(
    "Bouchard-C&#244;t&#233;, A., Vollmer, S. J. and Doucet, A. (2018). The bouncy particle",
    "sampler: a nonreversible rejection-free Markov chain Monte Carlo method. *Journal of the",
    "American Statistical Association* 113, 855-867."
  ),
  mymala = paste(
    "Durmus, A., Moulines, E. and Pereyra, M. (2018). Efficient Bayesian computation by proximal",
    "Markov chain Monte Carlo: when Langevin meets Moreau. *SIAM Journal on Imaging Sciences* 11,",
    "473-506."
  ),
  galton = paste(
    "Galton, F. (1886). Regression towards mediocrity in hereditary stature. *Journal of the",
    "Anthropological Institute* 15, 246-263."
  ),
  bayes_factors = paste(
    "Kass, R. E. and Raftery, A. E. (1995). Bayes factors. *Journal of the American Statistical",
    "Association* 90, 773-795."
  ),
  lkj = paste(
    "Lewandowski, D., Kurowicka, D. and Joe, H. (2009). Generating random correlation matrices",
    "based on vines and extended onion method. *Journal of Multivariate Analysis* 100, 1989-2001."
  ),
  thinning = paste(
    "Lewis, P. A. W. and Shedler, G. S. (1979). Simulation of nonhomogeneous Poisson processes by",
    "thinning. *Naval Research Logistics Quarterly* 26, 403-413."
  ),
  bugs = paste(
    "Lunn, D. J., Thomas, A., Best, N. and Spiegelhalter, D. (2000). WinBUGS - a Bayesian",
    "modelling framework: concepts, structure, and extensibility. *Statistics and Computing* 10,",
    "325-337."
  ),
  meyn_tweedie =
    "Meyn, S. P. and Tweedie, R. L. (1993). *Markov Chains and Stochastic Stability*. Springer.",
  spike_slab = paste(
    "Mitchell, T. J. and Beauchamp, J. J. (1988). Bayesian variable selection in linear",
    "regression. *Journal of the American Statistical Association* 83, 1023-1032."
  ),
  funnel =
    "Neal, R. M. (2003). Slice sampling. *The Annals of Statistics* 31, 705-767.",
  laplace_hmc = paste(
    "Nishimura, A., Dunson, D. B. and Lu, J. (2020). Discontinuous Hamiltonian Monte Carlo for",
    "discrete parameters and discontinuous likelihoods. *Biometrika* 107, 365-380."
  ),
  non_centred = paste(
    "Papaspiliopoulos, O., Roberts, G. O. and Sk&#246;ld, M. (2007). A general framework for the",
    "parametrization of hierarchical models. *Statistical Science* 22, 59-73."
  ),
  lasso = paste(
    "Park, T. and Casella, G. (2008). The Bayesian lasso. *Journal of the American Statistical",
    "Association* 103, 681-686."
  ),
  horseshoe = paste(
    "Piironen, J. and Vehtari, A. (2017). Sparsity information and regularization in the",
    "horseshoe and other shrinkage priors. *Electronic Journal of Statistics* 11, 5018-5051."
  ),
  jags = paste(
    "Plummer, M. (2003). JAGS: a program for analysis of Bayesian graphical models using Gibbs",
    "sampling. *Proceedings of the 3rd International Workshop on Distributed Statistical",
    "Computing*."
  ),
  bym2 = paste(
    "Riebler, A., S&#248;rbye, S. H., Simpson, D. and Rue, H. (2016). An intuitive Bayesian",
    "spatial model for disease mapping that accounts for scaling. *Statistical Methods in Medical",
    "Research* 25, 1145-1165."
  ),
  langevin = paste(
    "Roberts, G. O. and Tweedie, R. L. (1996). Exponential convergence of Langevin distributions",
    "and their discrete approximations. *Bernoulli* 2, 341-363."
  ),
  schools = paste(
    "Rubin, D. B. (1981). Estimation in parallel randomized experiments. *Journal of Educational",
    "Statistics* 6, 377-401."
  ),
  ubu = paste(
    "Sanz-Serna, J. M. and Zygalakis, K. C. (2021). Wasserstein distance estimates for the",
    "distributions of numerical approximations to ergodic stochastic differential equations.",
    "*Journal of Machine Learning Research* 22."
  ),
  metric = paste(
    "Seyboldt, A., Carlson, E. L. and Carpenter, B. (2026). Preconditioning Hamiltonian Monte",
    "Carlo by minimizing Fisher divergence. *arXiv* 2603.18845."
  ),
  strang = paste(
    "Strang, G. (1968). On the construction and comparison of difference schemes. *SIAM Journal",
    "on Numerical Analysis* 5, 506-517."
  ),
  imputation = paste(
    "van Buuren, S. (2018). *Flexible Imputation of Missing Data*, 2nd edition. Chapman and",
    "Hall/CRC."
  ),
  loo = paste(
    "Vehtari, A., Gelman, A. and Gabry, J. (2017). Practical Bayesian model evaluation using",
    "leave-one-out cross-validation and WAIC. *Statistics and Computing* 27, 1413-1432."
  ),
  rhat = paste(
    "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and B&#252;rkner, P.-C. (2021).",
    "Rank-normalization, folding, and localization: an improved R-hat for assessing convergence",
    "of MCMC. *Bayesian Analysis* 16, 667-718."
  ),
  sapg = paste(
    "Vidal, A. F., De Bortoli, V., Pereyra, M. and Durmus, A. (2020). Maximum likelihood",
    "estimation of regularization parameters in high-dimensional inverse problems: an empirical",
    "Bayesian approach. Part I: methodology and experiments. *SIAM Journal on Imaging Sciences*",
    "13, 1945-1989."
  ),
  smooths = paste(
    "Wood, S. N. (2017). *Generalized Additive Models: An Introduction with R*, 2nd edition.",
    "Chapman and Hall/CRC."
  )
)

references <- function(...) {
  stopifnot(c(...) %in% names(works))
  paste0("* ", works[names(works) %in% c(...)], collapse = "\n")
}
