// Turns events' sums into Σ log λ, its gradient and its error bound, on the host and in double.
#pragma once

#include <functional>
#include <vector>

#include "opencl/host.h"

namespace hawkes::opencl {

// One event's sum T or B (see core/query.h).
struct EventSum {
  double value = 0;
  double error = 0;    // The most that it is off by; infinite if nothing is known.
  double byWidth = 0;  // The slope by log sigma_x or log bandwidth, factor included.
  double bySigmaT = 0;
};

// Lists of events in time order, which between them hold each source within a target's cutoff once.
using SourceLists = std::vector<std::pair<const uint32_t*, const uint32_t*>>;

struct ScoreInput {
  const Query& query;
  const Indices& events;
  // These two are in the order of `events`. Without the second, the baseline is the host's.
  const std::vector<EventSum>& trigger;
  const std::vector<EventSum>* smoothed;
  std::function<std::vector<SourceLists>(const Indices& targets)> findSources;
};

// If the device's errors would break the contract, the events with the worst are summed again.
Score scoreOnHost(Host& host, const ScoreInput& input);

// The most that a device's sums may be off by on average, as a share of the intensities.
double allowedMeanError(Precision precision);

// The bound on Σ log λ, given the total of those shares over this many events.
double errorBound(Precision precision, double totalError, size_t eventCount);

}  // namespace hawkes::opencl
