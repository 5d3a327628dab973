// The trigger sums over near pairs. A work-group takes targets of one block, a work-item LANES of
// them. It walks a tree of bounding boxes, and copies each near block of sources to local memory.
// Follows terms.cl; the tree is described in native/opencl/block_tree.h.

typedef struct {
  real xLeast, xMost, yLeast, yMost, tLeast, tMost, leastDensity, firstOrder, lastOrder;
} Box;

INLINE real gap(real least, real most, real otherLeast, real otherMost) {
  return max(max(least - otherMost, otherLeast - most), (real)0);
}

INLINE bool isNear(const Box* targets, global const Box* sources, real cutoff) {
  const real dx = gap(targets->xLeast, targets->xMost, sources->xLeast, sources->xMost);
  const real dy = gap(targets->yLeast, targets->yMost, sources->yLeast, sources->yMost);
  const real lag = max(targets->tLeast - sources->tMost, (real)0);
  return (sources->firstOrder < targets->lastOrder) &
         (sources->leastDensity * (dx * dx + dy * dy) + lag <= cutoff);
}

// The first near block from `block` on, or at least `blocks` if there is none. `capacity` is the
// power of two that the root spans.
INLINE uint nextNearBlock(const Box* targets, global const Box* tree, uint block, uint blocks,
                          uint capacity, real cutoff) {
  uint span = (block | capacity) & -(block | capacity);
  while (block < blocks) {
    if (!isNear(targets, tree + 2 * block + span - 1, cutoff)) {
      block += span;
      span = block & -block;
    } else if (span == 1) {
      break;
    } else {
      span /= 2;
    }
  }
  return block;
}

INLINE reals termOf(const Events* targets, local const real* place, Sums* sums) {
  const Events source = READ_EVENTS(LOAD_INTO_EVERY_LANE, place);
  return triggerTerm(targets, &source, sums);
}

INLINE void addBlock(const Events* targets, local const real* sources, Sums* sums) {
  // A block's moments are summed apart, so that the long sum does not swallow small terms.
  Sums block = noSums();
  for (int j = 0; j < BLOCK; j += 4) {
    const reals a = termOf(targets, sources + j, &block);
    const reals b = termOf(targets, sources + j + 1, &block);
    const reals c = termOf(targets, sources + j + 2, &block);
    const reals d = termOf(targets, sources + j + 3, &block);
    addStably(sums, (a + b) + (c + d));
  }
  sums->exponents += block.exponents;
  sums->lags += block.lags;
}

// The size of the group divides BLOCK / LANES. Results go block by block, in SUMS columns.
kernel void sumNearPairs(global const real* targets, global const Box* targetTree, uint firstSlot,
                         global const real* sources, global const Box* sourceTree,
                         uint sourceBlocks, uint capacity, real cutoff, global real* results) {
  local real staged[COLUMNS * BLOCK];
  const uint row = get_global_id(0) * LANES;
  const uint targetBlock = (firstSlot + get_group_id(0) * get_local_size(0) * LANES) / BLOCK;
  const Box box = targetTree[2 * targetBlock];
  global const real* place = targets + placeOf(firstSlot + row);
  const Events mine = READ_EVENTS(LOAD_LANES, place);

  Sums sums = noSums();
  uint block = nextNearBlock(&box, sourceTree, 0, sourceBlocks, capacity, cutoff);
  while (block < sourceBlocks) {
    for (uint k = get_local_id(0) * LANES; k < COLUMNS * BLOCK; k += get_local_size(0) * LANES) {
      STORE_LANES(LOAD_LANES(sources + block * (COLUMNS * BLOCK) + k), staged + k);
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    addBlock(&mine, staged, &sums);
    block = nextNearBlock(&box, sourceTree, block + 1, sourceBlocks, capacity, cutoff);
    barrier(CLK_LOCAL_MEM_FENCE);
  }

  global real* result = results + row / BLOCK * (SUMS * BLOCK) + row % BLOCK;
  STORE_LANES(sums.value, result + VALUE * BLOCK);
  STORE_LANES(sums.excess, result + EXCESS * BLOCK);
  STORE_LANES(sums.exponents, result + EXPONENTS * BLOCK);
  STORE_LANES(sums.lags, result + LAGS * BLOCK);
}
