// The sums by cohorts. The host lays out each tile's points and lists the tasks, as for the CPU in
// native/cohorts/. Follows terms.cl.
//
// Places are in grid spacings from the first node, and times in the delay's unit. A term is
// weight · exp(−narrowness · squaredSpacing · r² / 2) times the delay's factor.

// As in native/opencl/cohort_device.h.
enum { X, X_LOW, Y, Y_LOW, T, T_LOW, NARROWNESS, WEIGHT };
enum { VALUE, ERROR, FALL, BY_Q, BY_FEATURE, RESULTS = BY_FEATURE + 3 };
typedef struct {
  uint target;        // A point, or a grid that is written.
  uint first, count;  // Of the points, or the listed grids, that are read.
  uint coefficients, stride;
} Task;

#define ORDER (DOUBLE_PRECISION ? 12 : 8)
#if DOUBLE_PRECISION
#define LOG2E M_LOG2E
#define ROUNDOFF (8 * 0x1p-53)
#define PLACING 0x1p-51
#define LEAST_LAG 1e-290
#else
#define LOG2E M_LOG2E_F
#define ROUNDOFF 0x1p-24f
#define PLACING 0x1p-47f
#define LEAST_LAG 1e-30f
#endif

constant real LANE_NUMBERS[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

#define FIELD(field, point) points[(size_t)(field)*pointCount + (point)]

INLINE real sumOfLanes(reals values) {
  real lanes[LANES], sum = 0;
  STORE_LANES(values, lanes);
  for (int lane = 0; lane < LANES; lane++) sum += lanes[lane];
  return sum;
}

INLINE reals fallenBy(reals halvings) {
  return halvings < VANISHING_EXPONENT ? decay(halvings) : (reals)0;
}

// A point's own Gaussian on the grid, as in native/cpu/simd/cohorts/grids.h.
typedef struct {
  real x, xLow, y, yLow, sharpness;
} Window;

INLINE Window windowOf(global const real* points, uint pointCount, uint point, real perSquare) {
  const real narrowness = FIELD(NARROWNESS, point);
  const Window window = {FIELD(X, point), FIELD(X_LOW, point), FIELD(Y, point), FIELD(Y_LOW, point),
                         perSquare * (narrowness / (2 - narrowness))};
  return window;
}

INLINE real halvingsOfRow(const Window* window, real row) {
  const real dy = (window->y - row) + window->yLow;
  return window->sharpness * (dy * dy);
}

INLINE reals halvingsAt(const Window* window, real ofRow, reals columns) {
  const reals dx = (window->x - columns) + window->xLow;
  return fma(window->sharpness * dx, dx, (reals)ofRow);
}

// Rows further than this from a point weigh too little to count.
#define FAR_ROW (DOUBLE_PRECISION ? 60 : 36)

// A work-item takes one node of all the grids of a cohort. These are listed from `target` on, and
// each point has a row of `stride` amounts for them.
kernel void spreadCohorts(global const real* points, uint pointCount, global const Task* tasks,
                          uint firstTask, global const uint* listed,
                          global const real* coefficients, uint side, real perSquare,
                          global real* grids) {
  const uint node = get_global_id(0) * LANES % (side * side);
  const Task task = tasks[firstTask + get_global_id(0) * LANES / (side * side)];
  const reals columns = (real)(node % side) + LOAD_LANES(LANE_NUMBERS);
  Sums sums[ORDER];
#pragma unroll
  for (int k = 0; k < ORDER; k++) sums[k] = noSums();
  for (uint j = 0; j < task.count; j++) {
    const Window window = windowOf(points, pointCount, task.first + j, perSquare);
    const real ofRow = halvingsOfRow(&window, (real)(node / side));
    if (ofRow > FAR_ROW) continue;
    const reals weight = fallenBy(halvingsAt(&window, ofRow, columns));
    global const real* amounts = coefficients + task.coefficients + j * task.stride;
#pragma unroll
    for (int k = 0; k < ORDER; k++) {
      if (k < task.stride) addStably(&sums[k], amounts[k] * weight);
    }
  }
#pragma unroll
  for (int k = 0; k < ORDER; k++) {
    if (k >= task.stride) continue;
    STORE_LANES(sums[k].value, grids + listed[task.target + k] * side * side + node);
  }
}

// A work-item takes one node of one grid.
kernel void mixGrids(global const Task* tasks, uint firstTask, global const uint* listed,
                     global const real* coefficients, uint side, global real* grids) {
  const uint node = get_global_id(0) * LANES % (side * side);
  const Task task = tasks[firstTask + get_global_id(0) * LANES / (side * side)];
  Sums sum = noSums();
  for (uint k = 0; k < task.count; k++) {
    addStably(&sum, coefficients[task.coefficients + k * task.stride] *
                        LOAD_LANES(grids + listed[task.first + k] * side * side + node));
  }
  STORE_LANES(sum.value, grids + task.target * side * side + node);
}

// A work-item takes one point. It has `stride` weights, for the grids of its value and of each
// feature.
kernel void gatherPoints(global const real* points, uint pointCount, global const Task* tasks,
                         uint taskCount, global const uint* listed, global const real* coefficients,
                         uint side, real perSquare, global const real* grids,
                         global real* results) {
  if (get_global_id(0) >= taskCount) return;
  const Task task = tasks[get_global_id(0)];
  const Window window = windowOf(points, pointCount, task.target, perSquare);
  global real* own = results + get_global_id(0) * RESULTS;
  for (int k = 0; k < RESULTS; k++) own[k] = 0;
  for (uint part = 0; part * task.stride < task.count; part++) {
    global const uint* ofPart = listed + task.first + part * task.stride;
    Sums sum = noSums();
    for (uint row = 0; row < side; row++) {
      const real ofRow = halvingsOfRow(&window, (real)row);
      for (uint column = 0; column < side && ofRow <= FAR_ROW; column += LANES) {
        reals value = 0;
        for (uint k = 0; k < task.stride; k++) {
          value = fma((reals)coefficients[task.coefficients + k],
                      LOAD_LANES(grids + (ofPart[k] * side + row) * side + column), value);
        }
        const reals halvings = halvingsAt(&window, ofRow, (real)column + LOAD_LANES(LANE_NUMBERS));
        const reals term = value * fallenBy(halvings);
        addStably(&sum, term);
        sum.exponents = fma(term, halvings, sum.exponents);
      }
    }
    own[part == 0 ? VALUE : BY_FEATURE + part - 1] = sumOfLanes(sum.value);
    if (part == 0) own[FALL] = sumOfLanes(sum.exponents) / LOG2E;
  }
}

// log(1 + z) − z. A narrow hump multiplies it by much, so near zero a float takes its series.
INLINE reals logLessArgument(reals logV, reals z) {
#if DOUBLE_PRECISION
  return logV - z;
#else
  const reals s = z / (2 + z);
  reals series = (reals)(2.0f / 15);
#pragma unroll
  for (int k = 13; k >= 3; k -= 2) series = fma(series, s * s, (reals)(2.0f / k));
  return fabs(z) < 0.5f ? s * fma(s * s, series, -z) : logV - z;
#endif
}

// A work-item takes one point, and its lanes the points before it. The delay's arguments are those
// of DelayShape, but that `byLog` has `byLag` added to it. The error is an allowance for the
// roundings of the term and of each part of its exponent, and for those of the times.
kernel void sumPairs(global const real* points, uint pointCount, global const Task* tasks,
                     uint firstTask, uint endTask, real shift, real byLog, real bySquare,
                     real byLag, real squaredSpacing, real q, global real* results) {
  const uint index = firstTask + get_global_id(0);
  if (index >= endTask) return;
  const Task task = tasks[index];
  const real time = FIELD(T, task.target),
             sharpness = squaredSpacing * FIELD(NARROWNESS, task.target);
  Sums sum = noSums();
  reals sums[RESULTS];
#pragma unroll
  for (int k = 0; k < RESULTS; k++) sums[k] = 0;
  for (uint done = 0; done < task.count; done += LANES) {
#define OF_OTHERS(field) LOAD_LANES(&FIELD(field, task.first + done))
#define APART(field) (FIELD(field, task.target) - OF_OTHERS(field))
    const reals dx = APART(X) + APART(X_LOW), dy = APART(Y) + APART(Y_LOW);
    const reals u = sharpness * OF_OTHERS(NARROWNESS) * fma(dx, dx, dy * dy);
    const reals inSpace = q > 0 ? q * log1p(u) : u / 2;

    const reals high = APART(T), back = high - time;
    const reals low = APART(T_LOW) + ((time - (high - back)) - (OF_OTHERS(T) + back));
    const reals scaled = max(high + low, (reals)LEAST_LAG), z = (high + (shift - 1)) + low;
    const reals v = scaled + shift;
    const reals logV = fabs(z) < 0.5f ? log1p(z) : log(v);
    const reals ofLog = byLog * logV, ofSquare = bySquare * logV * logV;
    const reals ofLag = -byLag * logLessArgument(logV, z);

    const reals halvings = LOG2E * (inSpace - (ofLog + ofSquare + ofLag));
    const reals factor = halvings < -VANISHING_EXPONENT ? (reals)INFINITY : fallenBy(halvings);
    const reals term = LOAD_LANES(LANE_NUMBERS) < (real)(task.count - done)
                           ? OF_OTHERS(WEIGHT) * factor
                           : (reals)0;
    const reals roundings = 3 + 3 * (inSpace + fabs(ofLog) + fabs(ofSquare) + fabs(ofLag));
    const reals steepness = (fabs(byLog) + fabs(2 * bySquare * logV) + fabs(byLag * z)) / v;
    const reals error = ROUNDOFF * roundings + PLACING * (fabs(time) + scaled) * steepness;

    addStably(&sum, term);
#define WEIGHED(moment) (term > 0 ? term * (moment) : (reals)0)
    sums[ERROR] += WEIGHED(error);
    sums[FALL] += WEIGHED(q > 0 ? q * (u / (1 + u)) : inSpace);
    sums[BY_Q] -= WEIGHED(q > 0 ? inSpace : (reals)0);
    sums[BY_FEATURE] += WEIGHED(logV);
    sums[BY_FEATURE + 1] += WEIGHED(shift == 0 ? logV * logV : scaled / v);
    sums[BY_FEATURE + 2] += WEIGHED(z);
  }
  sums[VALUE] = sum.value;
#pragma unroll
  for (int k = 0; k < RESULTS; k++) results[(size_t)index * RESULTS + k] = sumOfLanes(sums[k]);
}
