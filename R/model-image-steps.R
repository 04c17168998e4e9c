# The sampler for an image, and the lengths of its runs.

# Neighbours flip together, so a step must be short against both the spread of a single pixel and
# the stiffest direction of the blur. The bias rises sharply if jitter takes any beyond 2 / sqrt(L).
deblur_step <- function(target) min(1.6 / sqrt(smooth_lipschitz(target)), 0.4 * pixel_scale(target))

deblur_sampler <- function(target) zigzag(deblur_step(target), adjust = FALSE, jitter = 0.15)

# A pixel turns after about its spread given the others, and so diffuses over the wider range that
# the prior leaves to the detail which the blur hides.
crossing_steps <- function(target) {
  scale <- pixel_scale(target)
  weakest <- min(Mod(kernel_spectrum(target$kernel, 4 * dim(target$kernel))))
  if (target$dim > length(target$image)) weakest <- 0
  widest <- 1 / sqrt((weakest / target$noise_sd)^2 + target$tv_weight^2 + target$ridge)
  max(widest, scale)^2 / (scale * deblur_step(target))
}

# The Bouncy Particle sheds the energy of its start only as it is refreshed.
least_warmup <- function(sampler) if (sampler_trait(sampler, "needs_refreshment")) 10000 else 500
