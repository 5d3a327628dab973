// What the host keeps for either method: the events, and what is known of them.
#pragma once

#include <cstdint>
#include <vector>

#include "core/cutoff.h"
#include "core/event_pass.h"
#include "core/tiles.h"

namespace hawkes::opencl {

class Host {
 public:
  Host(Workspace& workspace, const Events& given) : workspace(workspace) { setEvents(given); }

  void setLocations(const std::vector<double>& x, const std::vector<double>& y);
  void setEvents(const Events& given);

  size_t size() const { return events.t.size(); }
  const std::vector<double>& column(Axis axis) const {
    return axis == kX ? events.x : axis == kY ? events.y : events.t;
  }
  double density(size_t event) const { return events.density.empty() ? 1 : events.density[event]; }
  double amplitude(size_t event) const { return density(event) * (weights ? weights[event] : 1); }

  Cutoff cutoff(const EventPass& pass) const {
    return Cutoff(pass.factors, pass.leastBaseline, totalDensity_, precision);
  }

  Workspace& workspace;
  ThreadPool& pool = workspace.pool;
  const Precision precision = workspace.settings.precision;
  Events events;
  const double* weights = nullptr;  // Null if all are 1.
  Indices earlierCounts;            // For each event, how many have an earlier time.
  double leastDensity, greatestDensity;
  double medians[3];  // Roughly, by axis: an origin that no outlier moves.

 private:
  void findMedians();

  double totalDensity_;
};

}  // namespace hawkes::opencl
