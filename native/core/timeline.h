#pragma once

#include "core/query.h"

namespace hawkes {

// The index of an event that only excites others, among the scored events or their times.
constexpr uint32_t kUnscored = UINT32_MAX;

// The distinct times of the scored events. The smoother and the integrals often depend on nothing
// else, so a million cases dated by day cost them only a thousand terms.
struct Timeline {
  // `t` is sorted.
  template <class IsScored>
  void assign(const Numbers& t, IsScored isScored) {
    times.clear();
    counts.clear();
    indexOfEvent.assign(t.size(), kUnscored);
    for (size_t i = 0; i < t.size(); i++) {
      if (!isScored(i)) continue;
      if (times.empty() || t[i] != times.back()) {
        times.push_back(t[i]);
        counts.push_back(0);
      }
      counts.back()++;
      indexOfEvent[i] = static_cast<uint32_t>(times.size() - 1);
    }
  }

  size_t size() const { return times.size(); }
  size_t eventCount() const { return indexOfEvent.size(); }
  bool isScored(size_t event) const { return indexOfEvent[event] != kUnscored; }

  Indices scoredEvents() const {
    Indices events;
    events.reserve(eventCount());
    for (uint32_t i = 0; i < eventCount(); i++) {
      if (isScored(i)) events.push_back(i);
    }
    return events;
  }

  Numbers times;
  Numbers counts;  // Of the events at each time.
  Indices indexOfEvent;
};

}  // namespace hawkes
