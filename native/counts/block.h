// The hot loop's view of the count likelihood, whose terms src/counts/engine/query.ts defines.
// Given the counts, no period's mean depends on another's, so the vectors run along time and a
// block of periods is scored by itself. Only plain pointers cross into the builds for each
// instruction set, so that no template is shared between them.
#pragma once

#include <cstddef>
#include <cstdint>

#include "cpu/builds.h"

namespace hawkes::counts {

constexpr size_t kBlock = 16;

// An array by period is padded to `stride`, a multiple of kBlock. One by cell has such a row for
// each region. What is absent is null.
struct BlockInput {
  // With several types, `regions` counts each region once for each type.
  size_t regions, types, stride, steps, lagCount;
  // Its rows are kBlock longer, and point past that many zeros.
  const double* cases;
  // The range of each scored count. `least` is negative in a cell that is not scored.
  const double *least, *most;
  const double* imported;

  const double* lags;
  const uint32_t *first, *targets;
  const double *weights, *mixing;
  const double *backgroundByRegion, *backgroundByCell, *periodFactors;
  const double *fresh, *carried;
  double clustering, dispersion;
};

// A block adds to the sums, and writes its own periods of the other arrays.
struct BlockOutput {
  bool wantsSlopes;
  // Sums.
  double *loglik, *clustering, *dispersion, *lags, *weights, *mixing, *backgroundByRegion;
  // By period or by cell.
  double *backgroundByCell, *periodFactors, *fresh, *carried, *means, *parents;
};

// The doubles of scratch space that one thread needs.
constexpr size_t scratchSize(size_t regions, size_t steps, size_t lags) {
  return ((steps + 6) * regions + lags) * kBlock;
}

using BlockScorer = void(const BlockInput&, const BlockOutput&, size_t start, double* scratch);

template <cpu::InstructionSet>
struct Build {
  static BlockScorer& kernels();
};

}  // namespace hawkes::counts
