// The grids of the sweep: each chunk of a tile's sources is spread onto a grid of its own, and a
// scan adds the earlier chunks to each. Follows records.cl; docs/engine.md has the method.
//
// In a level's units a source's term is 2^−(narrowness · r²), with a narrowness from 1/4 to 1. That
// is the convolution of the targets' 2^−2d² with the source's own 2^−(sharpness · d²).

// As in native/opencl/batches.h.
#define SIDE 48
#define NODES (SIDE * SIDE)
#define SPACING ((real)(DOUBLE_PRECISION ? 24 : 29) / 64)

// For the gradient, sources are also spread times their age, and over their narrowness.
enum { MASS, AGE, WIDTH, MOST_CHANNELS };

typedef struct {
  uint firstSource, sourceCount, lastEvent, unused;
  real x, y;  // The centre of the tile, before prepareEvents scales it.
} Chunk;

// A grid holds its sources' weights as they are at this time. It is a whole number of halvings, so
// the decay from one grid to the next is exact.
INLINE real epochOf(global const Record* records, global const Chunk* chunk) {
  return ceil(records[chunk->lastEvent].s4);
}

INLINE real halved(real halvings) {
  return halvings < VANISHING_EXPONENT ? ldexp((real)1, -(int)halvings) : 0;
}

// 2^−(high + low), without the rounding of that sum.
INLINE reals decayOver(reals high, reals low) {
  const reals lag = high + low;
#if DOUBLE_PRECISION
  const reals power = decay(lag);
#else
  const reals whole = ROUNDER - lag;
  const reals power = powerOfTwo(whole, ((ROUNDER - whole) - high) - low);
#endif
  return lag < VANISHING_EXPONENT ? power : (reals)0;
}

// A value in each lane, as a high and a low part.
typedef struct {
  reals high, low;
} Parts;

// From the centre of a tile along one axis, in the level's units. Like the nodes' own, the high
// part is a multiple of 2^−7, so that a float holds the square of any distance that counts.
INLINE Parts offsetFrom(real centre, reals high, reals low, real perUnit) {
  const reals difference = high - centre;
  const reals rest = (LOST_FROM(difference, high, -centre) + low) * perUnit;
  const reals coarse = rint(fma(difference, (reals)perUnit, rest) * 128) * (real)0x1p-7f;
  const Parts offset = {coarse, fma(difference, (reals)perUnit, -coarse) + rest};
  return offset;
}

INLINE Parts distanceTo(reals node, Parts offset) {
  const Parts distance = {offset.high - (node - (real)(SIDE - 1) / 2) * SPACING, offset.low};
  return distance;
}

INLINE reals squared(Parts distance) {
  return (distance.high + distance.low) * (distance.high + distance.low);
}

// 2^−(sharpness · distance²). The exponent is never rounded: that error would grow with it, and be
// the same for all the events that share a place.
INLINE reals weightAt(Parts distance, Parts sharpness) {
#if DOUBLE_PRECISION
  const reals exponent = sharpness.high * squared(distance);
  const reals weight = decay(exponent);
#else
  const reals square = distance.high * distance.high;
  const reals rest = fma(sharpness.high * distance.low, fma((reals)2, distance.high, distance.low),
                         sharpness.low * square);
  const reals exponent = fma(sharpness.high, square, rest);
  const reals whole = ROUNDER - exponent;
  const reals weight = powerOfTwo(whole, fma(-sharpness.high, square, ROUNDER - whole) - rest);
#endif
  return exponent < VANISHING_EXPONENT ? weight : (reals)0;
}

INLINE reals targetWeightAt(Parts distance) {
  const Parts two = {(reals)2, (reals)0};
  return weightAt(distance, two);
}

// Sources are placed STAGE at a time. Their weights are worked out and added up FEW at a time, and
// only those short sums are compensated.
#define STAGE 128
#define FEW 16

// A work-item owns a patch of this many rows, by this many vectors.
#define PATCH_ROWS 6
#define PATCH_VECTORS 3
#define PATCHES_ACROSS (SIDE / (PATCH_VECTORS * LANES))
#define PATCHES (PATCHES_ACROSS * (SIDE / PATCH_ROWS))

enum { ACROSS, ALONG, SHARPNESS };
typedef struct {
  real high[3][STAGE], low[3][STAGE], amount[STAGE];
} Stage;

INLINE void storeParts(Parts parts, local Stage* stage, uint field, uint place) {
  STORE_LANES(parts.high, stage->high[field] + place);
  STORE_LANES(parts.low, stage->low[field] + place);
}

INLINE Parts loadParts(local const Stage* stage, uint field, uint place) {
  const Parts parts = {(reals)stage->high[field][place], (reals)stage->low[field][place]};
  return parts;
}

INLINE void placeSources(const Events* sources, real x, real y, real epoch, real perUnit,
                         uint channel, local Stage* stage, uint place) {
  storeParts(offsetFrom(x, sources->xHigh, sources->xLow, perUnit), stage, ACROSS, place);
  storeParts(offsetFrom(y, sources->yHigh, sources->yLow, perUnit), stage, ALONG, place);
  const reals narrowness = sources->density / perUnit / perUnit;
  // The low part is one step of Newton's method, since a device's division may be 2.5 ulp off.
  const reals rough = 2 * narrowness / (2 - narrowness);
  const Parts sharpness = {rough,
                           fma(rough, narrowness, 2 * (narrowness - rough)) / (2 - narrowness)};
  storeParts(sharpness, stage, SHARPNESS, place);

  const reals mass = sources->amplitude * (2 + (sharpness.high + sharpness.low)) *
                     decayOver(epoch - sources->tHigh, -sources->tLow);
  const reals age = (epoch - sources->tHigh) - sources->tLow;
  const reals amount = channel == MASS ? mass : channel == AGE ? mass * age : mass / narrowness;
  STORE_LANES(amount, stage->amount + place);
}

constant real LANE_NUMBERS[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

// A work-item weighs this many neighbouring nodes for one source.
#define STRETCH (LANES == 1 ? SIDE / 4 : SIDE)

// For each of FEW sources: the weights of the columns, then those of the rows times its amount.
INLINE void weighNodes(local const Stage* stage, uint first, local real* weights) {
  const uint step = get_local_size(0) * STRETCH;
  for (uint k = get_local_id(0) * STRETCH; k < FEW * 2 * SIDE; k += step) {
    const uint source = first + k / (2 * SIDE), axis = k / SIDE % 2;
    const reals nodes = (real)(k % SIDE) + LOAD_LANES(LANE_NUMBERS);
    const Parts sharpness = loadParts(stage, SHARPNESS, source);
    const real amount = axis == ACROSS ? 1 : stage->amount[source];
    Parts distance = distanceTo(nodes, loadParts(stage, axis, source));
#pragma unroll
    for (int j = 0; j < STRETCH; j += LANES) {
      STORE_LANES(amount * weightAt(distance, sharpness), weights + k + j);
      distance.high -= LANES * SPACING;
    }
  }
}

typedef struct {
  reals value[PATCH_ROWS][PATCH_VECTORS], excess[PATCH_ROWS][PATCH_VECTORS];
} Patch;

#define FOR_PATCH(i, j)                                  \
  _Pragma("unroll") for (int i = 0; i < PATCH_ROWS; i++) \
      _Pragma("unroll") for (int j = 0; j < PATCH_VECTORS; j++)

// A patch's vectors lie a third of a row apart, so that neighbouring work-items touch neighbours.
#define COLUMN_STEP (SIDE / PATCH_VECTORS)

INLINE void addProducts(local const real* columns, local const real* rows, Patch* patch) {
  reals sum[PATCH_ROWS][PATCH_VECTORS];
  FOR_PATCH(i, j) sum[i][j] = 0;
#pragma unroll 2
  for (int k = 0; k < FEW * 2 * SIDE; k += 2 * SIDE) {
    FOR_PATCH(i, j) {
      sum[i][j] = fma(LOAD_LANES(columns + k + j * COLUMN_STEP), (reals)rows[k + i], sum[i][j]);
    }
  }
  FOR_PATCH(i, j) {
    const reals corrected = sum[i][j] - patch->excess[i][j];
    const reals next = patch->value[i][j] + corrected;
    // A chunk is too short for the rounding of doubles to count.
    if (!DOUBLE_PRECISION) patch->excess[i][j] = (next - patch->value[i][j]) - corrected;
    patch->value[i][j] = next;
  }
}

// PATCHES work-items take one channel of one chunk, in one work-group if the device allows.
kernel void spreadChunks(global const Record* records, global const uint* sources,
                         global const Chunk* chunks, uint firstChunk, uint firstGrid, uint channels,
                         real perDistance, real perUnit, global real* grids) {
  local Stage stage;
  local real weights[FEW * 2 * SIDE];
  const uint plane = firstGrid * channels + get_group_id(0) * get_local_size(0) / PATCHES;
  global const Chunk* chunk = chunks + firstChunk + plane / channels;
  const uint count = chunk->sourceCount;
  const real epoch = epochOf(records, chunk);
  const uint row = get_global_id(0) % PATCHES / PATCHES_ACROSS * PATCH_ROWS;
  const uint column = get_global_id(0) % PATCHES_ACROSS * LANES;

  Patch patch;
  FOR_PATCH(i, j) patch.value[i][j] = patch.excess[i][j] = 0;
  for (uint done = 0; done < count; done += FEW) {
    const uint placed = done % STAGE == 0 ? STAGE : 0;
    for (uint k = get_local_id(0) * LANES; k < placed; k += get_local_size(0) * LANES) {
      if (done + k / FEW * FEW >= count) break;
      const Events some = loadListed(records, sources + chunk->firstSource, done + k, count);
      placeSources(&some, chunk->x * perDistance, chunk->y * perDistance, epoch, perUnit,
                   plane % channels, &stage, k);
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    weighNodes(&stage, done % STAGE, weights);
    barrier(CLK_LOCAL_MEM_FENCE);
    addProducts(weights + column, weights + SIDE + row, &patch);
  }
  global real* corner = grids + plane * NODES + row * SIDE + column;
  FOR_PATCH(i, j) STORE_LANES(patch.value[i][j], corner + i * SIDE + j * COLUMN_STEP);
}

// Grids of one tile, in time order.
typedef struct {
  uint first, count, stride;
} Run;

// Adds to each grid of a run those before it. NODES / LANES work-items take one run.
kernel void scanGrids(global const Record* records, global const Chunk* chunks, uint firstChunk,
                      global const Run* runs, uint firstRun, uint channels, global real* grids) {
  const Run run = runs[firstRun + get_global_id(0) / (NODES / LANES)];
  const uint node = get_global_id(0) % (NODES / LANES) * LANES;
  Sums mass = noSums();
  reals age = 0, width = 0;
  real epoch = epochOf(records, chunks + firstChunk + run.first);
  for (uint k = 0; k < run.count; k++) {
    const uint grid = run.first + k * run.stride;
    global real* own = grids + grid * channels * NODES + node;
    const real next = epochOf(records, chunks + firstChunk + grid);
    const real kept = halved(next - epoch);
    if (channels > AGE) {
      age = kept * fma((reals)(next - epoch), mass.value, age) + LOAD_LANES(own + AGE * NODES);
      STORE_LANES(age, own + AGE * NODES);
    }
    if (channels > WIDTH) {
      width = kept * width + LOAD_LANES(own + WIDTH * NODES);
      STORE_LANES(width, own + WIDTH * NODES);
    }
    mass.value *= kept;
    mass.excess *= kept;
    addStably(&mass, LOAD_LANES(own));
    STORE_LANES(mass.value, own);
    epoch = next;
  }
}

// Makes a grid the first, so that the next batch can go on from it. One work-item takes one value.
kernel void carryGrid(uint grid, uint channels, global real* grids) {
  grids[get_global_id(0)] = grids[grid * channels * NODES + get_global_id(0)];
}
