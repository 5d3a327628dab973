#pragma once

#include <algorithm>

#include "core/query.h"
#include "cpu/time_smoother.h"

namespace hawkes::cpu {

// The term B of each event's intensity, in whichever form the query has it.
class Baseline {
 public:
  explicit Baseline(const SmoothedTimes& smoothed)
      : byTime_(smoothed.sums.data()), least_(smoothed.least) {}

  explicit Baseline(const std::vector<double>* byEvent)
      : byEvent_(byEvent ? byEvent->data() : nullptr),
        least_(byEvent ? *std::min_element(byEvent->begin(), byEvent->end()) : 1) {}

  // `time` is the event's index into the timeline.
  TimeSum at(uint32_t event, uint32_t time) const {
    if (byTime_) return byTime_[time];
    return {byEvent_ ? byEvent_[event] : 1, 0};
  }

  // No intensity is fainter than this allows, so it decides which pairs may be left out.
  double least() const { return least_; }

 private:
  const TimeSum* byTime_ = nullptr;
  const double* byEvent_ = nullptr;
  double least_;
};

}  // namespace hawkes::cpu
