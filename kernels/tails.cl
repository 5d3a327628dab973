// The heavy-tailed sums over pairs. A work-item keeps one event in its registers (LANES of them on
// a CPU) while some tiles of the others pass by, so none shares a sum. native/opencl/tails_worker.h
// makes the tasks, and native/tails/frame.cpp allows for the roundings. Follows terms.cl.

// A tile of events is stored column by column. A target's amplitude is its pull.
#define TILE 16

// Places among the inputs and the outputs, and how many tiles pass by.
typedef struct {
  uint own, passing, tiles, grid, rates, output;
} Task;

// As in native/tails/kernels.h. A power of zero stands for the exponential or the Gaussian.
typedef struct {
  real value, high, low;
} Power;

typedef struct {
  real perDistance, perC, perTaper;
  Power p, q;
} Shape;

// A float would round a large exponent, so its large part is kept apart, where it is exact.
typedef struct {
  reals exact, rest;
} Split;

#if DOUBLE_PRECISION
#define LOG2_E M_LOG2E
#define KEPT_FINITE(values) fmin(values, 1e300)
#else
#define LOG2_E M_LOG2E_F
#define KEPT_FINITE(values) (values)
#endif

INLINE Split log2OfOnePlus(reals x) {
  Split logarithm;
#if DOUBLE_PRECISION
  logarithm.exact = (reals)0;
  logarithm.rest = log1p(x) * LOG2_E;
#else
  // The built-in may be 3 ulp off. 1 + x = 2^exact · (1 + z), and a minimax fit gives log2(1 + z).
  const WITH_LANES(int) bits = WITH_LANES(as_int)(1 + x);
  logarithm.exact = WITH_LANES(convert_float)((bits >> 23) - 127);
  const reals z = WITH_LANES(as_float)((bits & 0x007fffff) | 0x3f800000) - 1;
  reals fit = (reals)-9.311674163e-03f;
  fit = fma(fit, z, (reals)5.206915364e-02f);
  fit = fma(fit, z, (reals)-1.375381500e-01f);
  fit = fma(fit, z, (reals)2.418794036e-01f);
  fit = fma(fit, z, (reals)-3.473082483e-01f);
  fit = fma(fit, z, (reals)4.786856472e-01f);
  fit = fma(fit, z, (reals)-7.211660743e-01f);
  fit = fma(fit, z, (reals)1.442689896e+00f);
  logarithm.rest = z * fit;
#endif
  return logarithm;
}

// Multiplies 2^exponent by (1 + x)^−power, and returns log2(1 + x).
INLINE reals divideByPower(Split* exponent, reals x, Power power) {
  const Split logarithm = log2OfOnePlus(x);
  exponent->rest = fma(logarithm.rest, (reals)-power.value, exponent->rest);
#if !DOUBLE_PRECISION
  exponent->rest = fma(logarithm.exact, (reals)-power.low, exponent->rest);
  exponent->exact = fma(logarithm.exact, (reals)-power.high, exponent->exact);
#endif
  return logarithm.exact + logarithm.rest;
}

INLINE reals twoToThe(Split exponent) {
#if DOUBLE_PRECISION
  return exp2(exponent.rest);
#else
  const reals rough = exponent.exact + exponent.rest;
  const reals rounded = rough + ROUNDER;
  const reals power = powerOfTwo(rounded, (exponent.exact - (rounded - ROUNDER)) + exponent.rest);
  return rough < -125 ? (reals)0 : power;
#endif
}

// Multiplies 2^exponent by shape(u), and returns a power law's log2(1 + u).
INLINE reals applyShape(Split* exponent, reals u, const Shape* shape) {
  if (shape->q.value > 0) return divideByPower(exponent, u, shape->q);
  exponent->rest = fma(u, (reals)(-LOG2_E / 2), exponent->rest);
  return (reals)0;
}

typedef struct {
  reals term, lag, x, u, logOfDelay, logOfDistance;
} Pair;

// term = amplitude · 2^−(perTaper · lag) · (1 + x)^−p · shape(u), where x = lag / c.
INLINE Pair pairOf(const Events* target, const Events* source, const Shape* shape) {
  const reals dx =
      ((target->xHigh - source->xHigh) + (target->xLow - source->xLow)) * shape->perDistance;
  const reals dy =
      ((target->yHigh - source->yHigh) + (target->yLow - source->yLow)) * shape->perDistance;
  const reals lag = (target->tHigh - source->tHigh) + (target->tLow - source->tLow);
  Pair pair;
  pair.lag = source->order < target->order ? lag : (reals)0;
  pair.x = KEPT_FINITE(shape->perC * pair.lag);
  pair.u = KEPT_FINITE(source->density * fma(dx, dx, dy * dy));
  pair.logOfDelay = (reals)0;

  Split exponent = {(reals)0, -shape->perTaper * pair.lag};
  if (shape->p.value > 0) pair.logOfDelay = divideByPower(&exponent, pair.x, shape->p);
  pair.logOfDistance = applyShape(&exponent, pair.u, shape);
  pair.term = source->order < target->order ? source->amplitude * twoToThe(exponent) : (reals)0;
  return pair;
}

// All the kernels take the same arguments.
#define TASK_ARGUMENTS                                                                            \
  global const Task *restrict tasks, uint items, global const real *restrict inputs, Shape shape, \
      uint points, global real *restrict factors, global real *restrict outputs

// Finds the work-item's task, which is `width` lanes wide, and its first lane in it.
#define TAKE_TASK(width)                                             \
  if (get_global_id(0) >= items) return;                             \
  const Task task = tasks[(uint)get_global_id(0) * LANES / (width)]; \
  const uint lane = (uint)get_global_id(0) * LANES % (width)

enum { VALUE, SQUARE, LAG, BY_C, BY_P, TARGET_SUMS };

// The forward pass. A tile's terms are added up plainly, and then by Kahan's summation.
kernel void sumAtTargets(TASK_ARGUMENTS) {
  TAKE_TASK(TILE);
  const Events target = READ_EVENTS(LOAD_LANES, inputs + task.own + lane, TILE);
  Sums sums[TARGET_SUMS] = {noSums(), noSums(), noSums(), noSums(), noSums()};
  for (uint tile = 0; tile < task.tiles; tile++) {
    global const real* sources = inputs + task.passing + tile * TILE * EVENT_COLUMNS;
    reals parts[TARGET_SUMS] = {(reals)0, (reals)0, (reals)0, (reals)0, (reals)0};
    for (uint j = 0; j < TILE; j++) {
      const Events source = READ_EVENTS(LOAD_INTO_EVERY_LANE, sources + j, TILE);
      const Pair pair = pairOf(&target, &source, &shape);
      parts[VALUE] += pair.term;
      if (shape.q.value == 0) parts[SQUARE] = fma(pair.term, pair.u, parts[SQUARE]);
      parts[LAG] = fma(pair.term, pair.lag, parts[LAG]);
      parts[BY_C] = fma(pair.term, pair.x / (1 + pair.x), parts[BY_C]);
      parts[BY_P] = fma(pair.term, pair.logOfDelay, parts[BY_P]);
    }
#pragma unroll
    for (int k = 0; k < TARGET_SUMS; k++) addStably(&sums[k], parts[k]);
  }
#pragma unroll
  for (int k = 0; k < TARGET_SUMS; k++)
    STORE_LANES(sums[k].value, outputs + task.output + k * TILE + lane);
}

// A source's sums in the backward pass: SourceSum and SharedSum in native/tails/kernels.h.
typedef struct {
  reals share, fall, byQ;
} Shares;

INLINE void addShare(Shares* sums, reals share, reals u, reals logarithm, const Shape* shape) {
  sums->share += share;
  sums->fall = fma(share, shape->q.value > 0 ? shape->q.value * (u / (1 + u)) : u / 2, sums->fall);
  sums->byQ = fma(share, logarithm, sums->byQ);
}

INLINE void storeShares(Shares sums, reals lag, global real* output) {
  STORE_LANES(sums.share, output);
  STORE_LANES(sums.fall, output + TILE);
  STORE_LANES(sums.byQ, output + 2 * TILE);
  STORE_LANES(sums.share * lag, output + 3 * TILE);
}

// The backward pass. The forward pass has seen the whole of these lags.
kernel void sumAtSources(TASK_ARGUMENTS) {
  TAKE_TASK(TILE);
  const Events source = READ_EVENTS(LOAD_LANES, inputs + task.own + lane, TILE);
  Shares sums = {(reals)0, (reals)0, (reals)0};
  for (uint i = 0; i < task.tiles * TILE; i++) {
    global const real* first = inputs + task.passing + i / TILE * TILE * EVENT_COLUMNS + i % TILE;
    const Events target = READ_EVENTS(LOAD_INTO_EVERY_LANE, first, TILE);
    const Pair pair = pairOf(&target, &source, &shape);
    addShare(&sums, target.amplitude * pair.term, pair.u, pair.logOfDistance, &shape);
  }
  storeShares(sums, (reals)0, outputs + task.output + lane);
}
