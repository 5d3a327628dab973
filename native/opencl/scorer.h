// Takes a device's sums through the host's pass over the events.
#pragma once

#include <functional>
#include <vector>

#include "opencl/host.h"

namespace hawkes::opencl {

// One event's sum T or B (see src/engine/engine.ts).
struct EventSum {
  double value = 0;
  double error = 0;    // The most that it is off by; infinite if nothing is known.
  double byWidth = 0;  // The slope by log sigma_x or log bandwidth, factor included.
  double bySigmaT = 0;
};

struct ScoreInput {
  const EventPass& pass;
  const Indices& events;
  const Rows& rows;
  // These two are by row. Without the second, the baseline is the host's.
  const std::vector<EventSum>& trigger;
  const std::vector<EventSum>* smoothed;
  std::function<std::vector<SourceLists>(const Indices& targets)> findSources;
  // The device's sums by row, under the host's present weights, which are no greater than before.
  std::function<std::vector<EventSum>()> sumAfresh;
};

// If the device's errors would break the contract, the events with the worst are summed again.
Totals scoreOnHost(Host& host, const ScoreInput& input);

// The most that a device's sums may be off by on average, as a share of the intensities.
double allowedMeanError(Precision precision);

// The bound on Σ log λ, given the total of those shares over this many events.
double errorBound(Precision precision, double totalError, size_t eventCount);

}  // namespace hawkes::opencl
