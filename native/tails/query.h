// What is summed for kernels of any shape: T at each target, and the slopes of Σ log(offset + T).
#pragma once

#include "core/query.h"

namespace hawkes::tails {

struct TriggerQuery {
  TriggerKernel kernel;
  Numbers weight, density;  // By source. Empty if all are 1.
  // By event, but only the targets' count. No slope comes from one whose offset + T is on its
  // floor.
  Numbers offset, floor;
  double leastOffset = 0;
  bool gradient = false;
  bool needsSources = true;  // Whether the gradient must include the slopes by source.
  bool isNarrowed = false;   // Whether the densities differ from the events' own.
};

struct TriggerTotals {
  Numbers sums;  // By event.
  double errorBound = 0;
  Slopes slopes;                // By the logarithms of the kernel's parameters,
  Numbers byWeight, byDensity;  // and of each source's own. Empty without the gradient.
};

}  // namespace hawkes::tails
