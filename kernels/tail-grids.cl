// Far sources at the points of a box's grid: the factors A of native/cpu/simd/tails/field.h. A task
// takes ROWS of the delay's exponentials, so that their sums fit in registers. Follows tails.cl.
#define ROWS 16

// The columns of a tile. Places are from the grid's centre, and lags end at the field's time. The
// amplitudes and the errors come tapered.
enum { FAR_X, FAR_Y, FAR_DENSITY, FAR_AMPLITUDE, FAR_ERROR, FAR_LAG, FAR_COLUMNS };

INLINE reals decayOf(real rate, reals lag) {
  const Split exponent = {(reals)0, -rate * lag};
  return twoToThe(exponent);
}

typedef struct {
  reals value, u, logarithm;
} ShapeAt;

INLINE ShapeAt shapeAt(reals dx, reals dy, reals density, const Shape* shape) {
  ShapeAt found;
  Split exponent = {(reals)0, (reals)0};
  found.u = KEPT_FINITE(density * fma(dx, dx, dy * dy));
  found.logarithm = applyShape(&exponent, found.u, shape);
  found.value = twoToThe(exponent);
  return found;
}

// Writes each source's decay in each row, which all the points need.
kernel void decaySources(TASK_ARGUMENTS) {
  TAKE_TASK(TILE);
  for (uint tile = 0; tile < task.tiles; tile++) {
    const reals lag =
        LOAD_LANES(inputs + task.passing + (tile * FAR_COLUMNS + FAR_LAG) * TILE + lane);
    for (uint k = 0; k < ROWS; k++) {
      STORE_LANES(decayOf(inputs[task.rates + k], lag),
                  factors + task.own + (tile * ROWS + k) * TILE + lane);
    }
  }
}

// The forward pass. A work-item has a point, and the one after the last point adds up the errors.
kernel void spreadSources(TASK_ARGUMENTS) {
  TAKE_TASK(points + LANES);
  const reals x = LOAD_LANES(inputs + task.grid + lane % points);
  const reals y = LOAD_LANES(inputs + task.grid + points + lane % points);
  reals sums[ROWS], parts[ROWS];
#pragma unroll
  for (int k = 0; k < ROWS; k++) sums[k] = parts[k] = (reals)0;
  for (uint tile = 0; tile < task.tiles; tile++) {
    for (uint s = 0; s < TILE; s++) {
      global const real* source = inputs + task.passing + tile * FAR_COLUMNS * TILE + s;
      global const real* decays = factors + task.own + tile * ROWS * TILE + s;
      const ShapeAt found = shapeAt(x - source[FAR_X * TILE], y - source[FAR_Y * TILE],
                                    (reals)source[FAR_DENSITY * TILE], &shape);
      const reals value = lane < points ? source[FAR_AMPLITUDE * TILE] * found.value
                                        : (reals)source[FAR_ERROR * TILE];
#pragma unroll
      for (int k = 0; k < ROWS; k++) parts[k] = fma((reals)decays[k * TILE], value, parts[k]);
    }
#pragma unroll
    for (int k = 0; k < ROWS; k++) {
      sums[k] += parts[k];
      parts[k] = (reals)0;
    }
  }
#pragma unroll
  for (int k = 0; k < ROWS; k++)
    STORE_LANES(sums[k], outputs + task.output + k * (points + LANES) + lane);
}

// The backward pass. A work-item has a source, and each point passes by with a pull for each row.
kernel void gatherShares(TASK_ARGUMENTS) {
  TAKE_TASK(TILE);
  global const real* source = inputs + task.own + lane;
  const reals x = LOAD_LANES(source + FAR_X * TILE), y = LOAD_LANES(source + FAR_Y * TILE);
  const reals density = LOAD_LANES(source + FAR_DENSITY * TILE),
              lag = LOAD_LANES(source + FAR_LAG * TILE);
  reals weights[ROWS];
#pragma unroll
  for (int k = 0; k < ROWS; k++) {
    weights[k] = LOAD_LANES(source + FAR_AMPLITUDE * TILE) * decayOf(inputs[task.rates + k], lag);
  }
  Shares sums = {(reals)0, (reals)0, (reals)0};
  for (uint z = 0; z < points; z++) {
    reals pull = (reals)0;
#pragma unroll
    for (int k = 0; k < ROWS; k++)
      pull = fma(weights[k], (reals)inputs[task.passing + k * points + z], pull);
    const ShapeAt found =
        shapeAt(inputs[task.grid + z] - x, inputs[task.grid + points + z] - y, density, &shape);
    addShare(&sums, pull * found.value, found.u, found.logarithm, &shape);
  }
  storeShares(sums, lag, outputs + task.output + lane);
}
