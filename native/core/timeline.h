#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace hawkes {

// The distinct times of the events. The background and the compensator depend on nothing else, so
// a million cases dated by day cost them only a thousand terms.
struct Timeline {
  explicit Timeline(const std::vector<double>& sortedTimes) {
    indexOfEvent.reserve(sortedTimes.size());
    for (const double time : sortedTimes) {
      if (times.empty() || time != times.back()) {
        times.push_back(time);
        counts.push_back(0);
      }
      counts.back()++;
      indexOfEvent.push_back(static_cast<uint32_t>(times.size() - 1));
    }
  }

  size_t size() const { return times.size(); }
  size_t eventCount() const { return indexOfEvent.size(); }

  std::vector<double> times;
  std::vector<double> counts;  // Of the events at each time.
  std::vector<uint32_t> indexOfEvent;
};

}  // namespace hawkes
