#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/query.h"

namespace hawkes {

// The distinct times of the events. The smoother and the masses depend on nothing else, so
// a million cases dated by day cost them only a thousand terms.
struct Timeline {
  explicit Timeline(const Events& events) {
    indexOfEvent.reserve(events.t.size());
    for (const double time : events.t) {
      if (times.empty() || time != times.back()) {
        times.push_back(time);
        counts.push_back(0);
      }
      counts.back()++;
      indexOfEvent.push_back(static_cast<uint32_t>(times.size() - 1));
    }
    if (events.weight.empty()) return;
    weights.resize(size());
    for (size_t i = 0; i < eventCount(); i++) weights[indexOfEvent[i]] += events.weight[i];
  }

  size_t size() const { return times.size(); }
  size_t eventCount() const { return indexOfEvent.size(); }

  std::vector<double> times;
  std::vector<double> counts;   // Of the events at each time.
  std::vector<double> weights;  // Their total weight. Empty if the events have no weights.
  std::vector<uint32_t> indexOfEvent;
};

}  // namespace hawkes
