// What the host keeps for either method: the events, their baseline, and its threads.
#pragma once

#include <cstdint>
#include <vector>

#include "core/cutoff.h"
#include "core/recent_cache.h"
#include "cpu/baseline.h"

namespace hawkes::opencl {

using Indices = std::vector<uint32_t>;

inline uint32_t asUint(size_t value) { return static_cast<uint32_t>(value); }

// A univariate sampler comes back to its current sums after a rejected move in each of two scales.
constexpr size_t kSumsKept = 3;

enum Axis { kX, kY, kT };

class Host {
 public:
  Host(Events given, Precision precision, const cpu::Kernels& kernels, size_t threads,
       const Cancellation& cancellation);

  void setLocations(const std::vector<double>& x, const std::vector<double>& y);
  void setEvents(const Events& given);
  void forgetSums() { smoothings_.forget(); }

  size_t size() const { return events.t.size(); }
  const std::vector<double>& column(Axis axis) const {
    return axis == kX ? events.x : axis == kY ? events.y : events.t;
  }
  double density(size_t event) const { return events.density.empty() ? 1 : events.density[event]; }
  double amplitude(size_t event) const {
    return density(event) * (events.weight.empty() ? 1 : events.weight[event]);
  }

  const cpu::SmoothedTimes& smoothed(double bandwidth);
  cpu::Baseline baseline(const Query& query);
  Cutoff cutoff(const Query& query);

  const Precision precision;
  Events events;
  Timeline timeline;
  Indices earlierCounts;  // For each event, how many have an earlier time.
  double leastDensity, greatestDensity;
  double medians[3];  // Roughly, by axis: an origin that no outlier moves.
  ThreadPool pool;

 private:
  void describeEvents();
  void findMedians();

  const cpu::Kernels& kernels_;
  double totalDensity_;
  RecentCache<double, cpu::SmoothedTimes> smoothings_{kSumsKept};
};

}  // namespace hawkes::opencl
