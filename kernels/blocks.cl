// The trigger sums of a block of targets: what its tile's grid holds of the earlier sources, and
// the pairs with those that no grid holds yet. Follows grids.cl.

// As in native/opencl/batches.h.
#define NO_GRID 0xFFFFFFFF
typedef struct {
  uint firstTarget, targetCount, firstSource, sourceCount;
  uint grid, earlierGrid;  // The second has what the scan left out of the first.
  real heldAmplitude;      // At least that of all the sources in both, when the last one came.
} Block;

// Local memory takes either BLOCK sources, or this many rows of a grid.
#define STRIP 12
#define STAGED (STRIP * SIDE)
// A core needs several sums in flight. A GPU has other work-items for that, and too few registers.
#define ROWS_AT_ONCE (LANES > 1 ? 6 : 1)

// Only if unrolled can the columns' weights stay in a GPU's registers. A core has too few anyway.
#if LANES == 1
#define FOR_COLUMNS(j) _Pragma("unroll") for (int j = 0; j < SIDE; j++)
#else
#define FOR_COLUMNS(j) _Pragma("unroll 2") for (int j = 0; j < SIDE; j++)
#endif

#if DOUBLE_PRECISION
#define LN2 M_LN2
#define ROUNDOFF (8 * 0x1p-53)
#define ALIASING 4.1e-11
#define GRID_ROUNDINGS 1000
// SPACING² ln 2 / π, which turns a sum over nodes into a convolution.
#define NODE_AREA_HIGH (SPACING * SPACING * M_LN2 / M_PI)
#define NODE_AREA_LOW 0
#else
#define LN2 M_LN2_F
#define ROUNDOFF 0x1p-24f
#define ALIASING 1.2e-7f
#define GRID_ROUNDINGS 9
#define NODE_AREA_HIGH 4.530140013e-02f
#define NODE_AREA_LOW 1.1758e-09f
#endif

// The parts of an EventSum, and the sum of the terms times 1 + their exponents in space.
typedef struct {
  reals value, error, squares, lags, exposed;
} Gathered;

// A block's grid is its `own`, and what is `kept` of an earlier one after a `gap` in time.
typedef struct {
  global const real *own, *earlier;
  real gap, kept;
} Grid;

INLINE void stageStrip(const Grid* grid, uint channel, uint firstRow, local real* staged) {
  for (uint k = get_local_id(0) * LANES; k < STAGED; k += get_local_size(0) * LANES) {
    const uint node = firstRow * SIDE + k;
    reals value = LOAD_LANES(grid->own + channel * NODES + node);
    if (grid->kept > 0) {
      value += grid->kept * LOAD_LANES(grid->earlier + channel * NODES + node);
      if (channel == AGE) value += grid->kept * grid->gap * LOAD_LANES(grid->earlier + node);
    }
    STORE_LANES(value, staged + k);
  }
}

// The nodes times their weights; and times their squared distances in y as well.
typedef struct {
  reals sum, spreadInY;
} Weighed;

INLINE void addStrip(local const real* staged, int firstRow, const reals* columnWeights, Parts y,
                     Weighed* weighed) {
#pragma unroll 1
  for (int row = 0; row < STRIP; row += ROWS_AT_ONCE) {
    reals rows[ROWS_AT_ONCE];
#pragma unroll
    for (int i = 0; i < ROWS_AT_ONCE; i++) rows[i] = 0;
    FOR_COLUMNS(j) {
#pragma unroll
      for (int i = 0; i < ROWS_AT_ONCE; i++) {
        rows[i] = fma(columnWeights[j], (reals)staged[(row + i) * SIDE + j], rows[i]);
      }
    }
#pragma unroll
    for (int i = 0; i < ROWS_AT_ONCE; i++) {
      const Parts distance = distanceTo((reals)(firstRow + row + i), y);
      const reals weighted = targetWeightAt(distance) * rows[i];
      weighed->sum += weighted;
      weighed->spreadInY = fma(weighted, squared(distance), weighed->spreadInY);
    }
  }
}

// Every work-item of the group helps to stage the rows, even if it has no target.
INLINE Weighed weighChannel(const Grid* grid, uint channel, int rowCount,
                            const reals* columnWeights, Parts y, bool isBusy, local real* staged) {
  Weighed weighed = {(reals)0, (reals)0};
#pragma unroll 1
  for (int row = 0; row < rowCount; row += STRIP) {
    stageStrip(grid, channel, row, staged);
    barrier(CLK_LOCAL_MEM_FENCE);
    if (isBusy) addStrip(staged, row, columnWeights, y, &weighed);
    barrier(CLK_LOCAL_MEM_FENCE);
  }
  return weighed;
}

// The most that the nodes beyond a grid's sides would add along one axis, for a held amplitude
// of 1.
INLINE reals lostBeyond(Parts offset) {
  const reals gap = (real)(SIDE + 1) / 2 * SPACING - fabs(offset.high + offset.low);
  return 1.4f * decay(clamp(2 * gap * fabs(gap), (reals)0, (reals)VANISHING_EXPONENT));
}

INLINE Gathered gather(const Events* mine, bool isBusy, const Block* block,
                       global const Record* records, global const Chunk* chunks,
                       global const real* grids, uint channels, real perDistance, real perUnit,
                       real ofDensity, local real* staged) {
  const bool hasGrid = block->grid != NO_GRID;
  const uint own = hasGrid ? block->grid : 0;
  const uint earlier = block->earlierGrid != NO_GRID ? block->earlierGrid : own;
  const real epoch = epochOf(records, chunks + own);
  const real gap = epoch - epochOf(records, chunks + earlier);
  const Grid grid = {grids + own * channels * NODES, grids + earlier * channels * NODES, gap,
                     earlier != own ? halved(gap) : 0};
  const Parts x = offsetFrom(chunks[own].x * perDistance, mine->xHigh, mine->xLow, perUnit);
  const Parts y = offsetFrom(chunks[own].y * perDistance, mine->yHigh, mine->yLow, perUnit);
  const uint widthChannel = channels > WIDTH ? WIDTH : MASS;

  reals columnWeights[SIDE];
  if (hasGrid && isBusy) {
    FOR_COLUMNS(j) columnWeights[j] = targetWeightAt(distanceTo((reals)j, x));
  }
  reals mass = 0, age = 0, width = 0, spread = 0;
#pragma unroll 1
  for (uint channel = 0; channel < (hasGrid ? channels : 0); channel++) {
    const Weighed weighed = weighChannel(&grid, channel, SIDE, columnWeights, y, isBusy, staged);
    if (channel == MASS) mass = weighed.sum;
    if (channel == AGE) age = weighed.sum;
    if (channel == widthChannel) width = weighed.sum, spread = weighed.spreadInY;
  }
  // The gradient takes one more pass, for the squared distances in x.
  const int rowsAgain = hasGrid && channels > 1 ? SIDE : 0;
  if (rowsAgain > 0 && isBusy) {
    FOR_COLUMNS(j) columnWeights[j] *= squared(distanceTo((reals)j, x));
  }
  spread += weighChannel(&grid, widthChannel, rowsAgain, columnWeights, y, isBusy, staged).sum;

  Gathered found = {(reals)0, (reals)0, (reals)0, (reals)0, (reals)0};
  if (!hasGrid) return found;
  const reals left = decayOver(mine->tHigh - epoch, mine->tLow);
  const reals lag = (mine->tHigh - epoch) + mine->tLow;
  const reals held = 2.2f * block->heldAmplitude;  // The epoch is up to a halving after the last.
  const reals atEpoch = fma(mass, (reals)NODE_AREA_HIGH, mass * NODE_AREA_LOW);
  found.value = left * atEpoch;
  found.lags = left * NODE_AREA_HIGH * fma(lag, mass, age);
  found.squares = left * NODE_AREA_HIGH * (4 * spread - (2 * width - mass) / LN2);

  // No less than the terms' mean exponent in space, by Jensen's inequality. The roundings are an
  // allowance. It grows where only far sources count, if their densities have been rounded.
  const reals halvings = clamp(log2(held / atEpoch), (reals)0, (reals)(2 * VANISHING_EXPONENT));
  const reals farness = atEpoch > 0 ? halvings : (reals)0;
  const reals roundings = GRID_ROUNDINGS + ofDensity * LN2 * max(farness - 6, (reals)0);
  found.exposed = found.value * (1 + farness);
  found.error = found.value * (ALIASING + ROUNDOFF * roundings) +
                left * held * (lostBeyond(x) + lostBeyond(y));
  return found;
}

INLINE reals termOf(const Events* targets, local const real* staged, int j, Sums* sums) {
  local const real* own = staged + 8 * j;
  const Events source = {(reals)own[0], (reals)own[1], (reals)own[2],
                         (reals)own[3], (reals)own[4], (reals)own[5],
                         (reals)own[6], (reals)own[7], (reals)staged[8 * BLOCK + j]};
  return triggerTerm(targets, &source, sums);
}

// No source from `lastOrder` on counts for any of the work-item's targets.
INLINE Sums sumPairs(const Events* mine, real lastOrder, global const Record* records,
                     global const uint* sources, uint count, local real* staged) {
  Sums sums = noSums();
  for (uint done = 0; done < count; done += BLOCK) {
    for (uint j = get_local_id(0); j < BLOCK; j += get_local_size(0)) {
      const uint source = sources[min(done + j, count - 1)];
      vstore8(records[source], j, staged);
      staged[8 * BLOCK + j] = done + j < count ? orderOf(source) : MAXFLOAT;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    // These moments are summed apart, so that the long sum does not swallow small terms.
    Sums part = noSums();
    for (int j = 0; j < BLOCK && staged[8 * BLOCK + j] < lastOrder; j += 4) {
      const reals a = termOf(mine, staged, j, &part);
      const reals b = termOf(mine, staged, j + 1, &part);
      const reals c = termOf(mine, staged, j + 2, &part);
      const reals d = termOf(mine, staged, j + 3, &part);
      addStably(&sums, (a + b) + (c + d));
    }
    sums.exponents += part.exponents;
    sums.lags += part.lags;
    barrier(CLK_LOCAL_MEM_FENCE);
  }
  return sums;
}

// The error in differences of positions, from their low parts and from prepareEvents. Beyond 1e-4,
// errors of the second order count, and nothing is known.
INLINE reals errorOfPlacing(const Events* mine, reals exposed) {
  const reals positions = fabs(mine->xHigh) + fabs(mine->yHigh) + fabs(mine->tHigh);
  const reals shift = ROUNDOFF * (3 * 5 * GRAIN / 2 + 24 * ROUNDOFF * positions);
  return shift > 1e-4f ? (reals)INFINITY : shift * exposed;
}

// Adds to the targets' sums. The size of the group divides BLOCK / LANES. The three `of`
// arguments count roundings, as in native/opencl/rounding.h.
kernel void sumBlocks(global const Record* records, global const uint* earlierCounts,
                      global const uint* targets, global const uint* sources,
                      global const Block* blocks, uint firstBlock, global const Chunk* chunks,
                      uint firstChunk, global const real* grids, uint channels, real perDistance,
                      real perUnit, real ofTerm, real ofSquare, real ofDensity,
                      global EventSum* sums) {
  local real staged[STAGED] __attribute__((aligned(64)));
  const Block block = blocks[firstBlock + get_group_id(0) * get_local_size(0) * LANES / BLOCK];
  global const uint* listed = targets + block.firstTarget;
  const uint first = get_global_id(0) * LANES % BLOCK;
  const bool isBusy = first < block.targetCount;

  Events mine = loadListed(records, listed, first, block.targetCount);
  real orders[LANES];
  for (uint lane = 0; lane < LANES; lane++) {
    orders[lane] = orderOf(earlierCounts[listed[min(first + lane, block.targetCount - 1)]]);
  }
  mine.order = LOAD_LANES(orders);

  const Gathered far = gather(&mine, isBusy, &block, records, chunks + firstChunk, grids, channels,
                              perDistance, perUnit, ofDensity, staged);
  const Sums near = sumPairs(&mine, isBusy ? orders[LANES - 1] : 0, records,
                             sources + block.firstSource, block.sourceCount, staged);
  const reals squares = fabs(near.exponents - near.lags);
  const reals error =
      far.error + ROUNDOFF * (ofTerm * near.value + LN2 * (ofSquare * squares + 2 * near.lags)) +
      errorOfPlacing(&mine, far.exposed + near.value + LN2 * squares);

  real parts[6][LANES];
  STORE_LANES(far.value, parts[0]);
  STORE_LANES(near.value, parts[1]);
  STORE_LANES(near.excess, parts[2]);
  STORE_LANES(error, parts[3]);
  STORE_LANES(far.squares + squares, parts[4]);
  STORE_LANES(far.lags + near.lags, parts[5]);
  for (uint lane = 0; lane < LANES && first + lane < block.targetCount; lane++) {
    global EventSum* sum = sums + listed[first + lane];
    const Wide added = addWide((Wide)(parts[0][lane], 0), (Wide)(parts[1][lane], -parts[2][lane]));
    const Wide total = addWide((Wide)(sum->value, -sum->excess), added);
    sum->value = total.s0;
    sum->excess = -total.s1;
    sum->error += parts[3][lane];
    sum->squares += parts[4][lane];
    sum->lags += parts[5][lane];
  }
}
