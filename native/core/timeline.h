#pragma once

#include "core/query.h"

namespace hawkes {

// The distinct times of the scored events. The smoother and the integrals often depend on nothing
// else, so a million cases dated by day cost them only a thousand terms.
struct Timeline {
  // `t` is sorted. The first `history` events are not scored, and their index means nothing.
  void assign(const Numbers& t, size_t history) {
    times.clear();
    counts.clear();
    indexOfEvent.resize(t.size());
    for (size_t i = history; i < t.size(); i++) {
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

  Numbers times;
  Numbers counts;  // Of the events at each time.
  Indices indexOfEvent;
};

}  // namespace hawkes
