#include "simd/long_vectors.h"

enum { MOST_BLOCKS = 64, BLOCK_UNIT = 2048, SLICE = 256 };

typedef struct {
  const Pass *passes;
  size_t pass_count;
  const Kernels *kernels;
  size_t length, block_length;
  Bounces *sums;
} Job;

static Bounces add_bounces(Bounces a, Bounces b) {
  return (Bounces){a.count + b.count, a.log_ratio + b.log_ratio};
}

// Passes take turns on short slices, so that all their vectors stream in while any of them works.
static void run_block(const void *shared, size_t index, size_t thread) {
  (void)thread;
  const Job *const job = shared;
  const size_t end = smaller((index + 1) * job->block_length, job->length);
  const size_t slice = job->pass_count > 1 ? SLICE : job->block_length;
  Bounces sum = {0, 0};
  for (size_t first = index * job->block_length; first < end; first += slice) {
    for (const Pass *pass = job->passes; pass < job->passes + job->pass_count; pass++) {
      sum = add_bounces(sum, pass->run(pass, job->kernels, first, smaller(slice, end - first)));
    }
  }
  job->sums[index] = sum;
}

static Bounces run_blocks(Team team, size_t n, Order order, const Pass *passes, size_t pass_count) {
  Bounces sums[MOST_BLOCKS] = {{0, 0}};
  const size_t block_length = (n / MOST_BLOCKS / BLOCK_UNIT + 1) * BLOCK_UNIT;
  const size_t count = divide_up(n, block_length);
  const Job job = {passes, pass_count, team.kernels, n, block_length, sums};
  share_tasks(team.pool, count, order, run_block, &job);
  Bounces total = {0, 0};
  for (size_t i = 0; i < count; i++) {
    total = add_bounces(total, sums[i]);
  }
  return total;
}

Bounces run_passes(Team team, size_t n, const Pass *passes, size_t count) {
  return run_blocks(team, n, FORWARDS, passes, count);
}

static Bounces run_dot(const Pass *pass, const Kernels *kernels, size_t first, size_t length) {
  return (Bounces){.count = kernels->dot(length, pass->in + first, pass->other_in + first)};
}

double long_dot(Team team, size_t n, const double *a, const double *b) {
  return run_blocks(team, n, BACKWARDS, &(Pass){.run = run_dot, .in = a, .other_in = b}, 1).count;
}

static Bounces run_add_scaled(const Pass *pass, const Kernels *kernels, size_t first,
                              size_t length) {
  kernels->add_scaled(length, pass->factor, pass->in + first, pass->out + first);
  return (Bounces){0, 0};
}

Pass add_scaled_pass(double factor, const double *x, double *y) {
  return (Pass){.run = run_add_scaled, .factor = factor, .in = x, .out = y};
}

static Bounces run_moments(const Pass *pass, const Kernels *kernels, size_t first, size_t length) {
  kernels->update_moments(length, pass->factor, pass->in + first, pass->out + first,
                          pass->other_out + first);
  return (Bounces){0, 0};
}

Pass moments_pass(double share, const double *x, double *mean, double *squares) {
  return (Pass){.run = run_moments, .factor = share, .in = x, .out = mean, .other_out = squares};
}

static Bounces run_flip(const Pass *pass, const Kernels *kernels, size_t first, size_t length) {
  return kernels->flip(length, pass->factor, pass->in + first,
                       pass->key + first * COUNTER_INCREMENT, pass->out + first);
}

Pass flip_pass(double time, const double *force, uint64_t key, double *v) {
  return (Pass){.run = run_flip, .factor = time, .key = key, .in = force, .out = v};
}

static Bounces run_normals(const Pass *pass, const Kernels *kernels, size_t first, size_t length) {
  kernels->mix_normals(length, pass->key + first * COUNTER_INCREMENT, pass->factor, pass->scale,
                       pass->out + first);
  return (Bounces){0, 0};
}

Pass normals_pass(uint64_t key, double keep, double scale, double *x) {
  return (Pass){.run = run_normals, .factor = keep, .scale = scale, .key = key, .out = x};
}
