#include "simd/long_vectors.h"

#include "simd/tasks.h"

enum { MOST_BLOCKS = 64, BLOCK_UNIT = 2048 };

typedef struct Job Job;

// The arguments of a kernel. `run` applies it to one block, and returns its sums.
struct Job {
  Bounces (*run)(const Job *job, size_t first, size_t length);
  Order order;
  double factor, scale;
  uint64_t key;
  const double *in, *other_in;
  double *out, *other_out;
  const Kernels *kernels;
  size_t length, block_length;
  Bounces *sums;
};

static void run_block(const void *shared, size_t index, size_t thread) {
  (void)thread;
  const Job *const job = shared;
  const size_t first = index * job->block_length;
  const size_t rest = job->length - first;
  job->sums[index] = job->run(job, first, rest < job->block_length ? rest : job->block_length);
}

static Bounces run_blocks(Team team, size_t n, Job job) {
  Bounces sums[MOST_BLOCKS] = {{0, 0}};
  job.kernels = team.kernels;
  job.length = n;
  job.block_length = (n / MOST_BLOCKS / BLOCK_UNIT + 1) * BLOCK_UNIT;
  job.sums = sums;
  const size_t count = (n + job.block_length - 1) / job.block_length;
  share_tasks(team.threads, count, job.order, run_block, &job);
  Bounces total = {0, 0};
  for (size_t i = 0; i < count; i++) {
    total.count += sums[i].count;
    total.log_ratio += sums[i].log_ratio;
  }
  return total;
}

static Bounces add_scaled_block(const Job *job, size_t first, size_t length) {
  job->kernels->add_scaled(length, job->factor, job->in + first, job->out + first);
  return (Bounces){0, 0};
}

void long_add_scaled(Team team, size_t n, double factor, const double *x, double *y) {
  run_blocks(
      team, n,
      (Job){.run = add_scaled_block, .order = BACKWARDS, .factor = factor, .in = x, .out = y});
}

static Bounces dot_block(const Job *job, size_t first, size_t length) {
  return (Bounces){.count = job->kernels->dot(length, job->in + first, job->other_in + first)};
}

double long_dot(Team team, size_t n, const double *a, const double *b) {
  return run_blocks(team, n, (Job){.run = dot_block, .order = BACKWARDS, .in = a, .other_in = b})
      .count;
}

static Bounces moments_block(const Job *job, size_t first, size_t length) {
  job->kernels->update_moments(length, job->factor, job->in + first, job->out + first,
                               job->other_out + first);
  return (Bounces){0, 0};
}

void long_update_moments(Team team, size_t n, double share, const double *x, double *mean,
                         double *squares) {
  run_blocks(
      team, n,
      (Job){.run = moments_block, .factor = share, .in = x, .out = mean, .other_out = squares});
}

static Bounces flip_block(const Job *job, size_t first, size_t length) {
  return job->kernels->flip(length, job->factor, job->in + first,
                            job->key + first * COUNTER_INCREMENT, job->out + first);
}

Bounces long_flip(Team team, size_t n, double time, const double *force, uint64_t key, double *v) {
  return run_blocks(team, n,
                    (Job){.run = flip_block, .factor = time, .key = key, .in = force, .out = v});
}

static Bounces normals_block(const Job *job, size_t first, size_t length) {
  job->kernels->mix_normals(length, job->key + first * COUNTER_INCREMENT, job->factor, job->scale,
                            job->out + first);
  return (Bounces){0, 0};
}

void long_mix_normals(Team team, size_t n, uint64_t key, double keep, double scale, double *x) {
  run_blocks(team, n,
             (Job){.run = normals_block, .factor = keep, .scale = scale, .key = key, .out = x});
}
