#pragma once

#include <mutex>

#include "cohorts/design.h"
#include "cohorts/kernels.h"

namespace hawkes::cohorts {

// A kernel's factor in time, over the lags that some events have.
class Delay {
 public:
  Delay(const TriggerKernel& kernel, double shortest, double longest);

  double logAt(double lag) const;
  double mode() const { return mode_; }

  // From this lag on, the factor's logarithm is below the level.
  double horizon(double logLevel) const;

  // Errors of this shape add up to little over any number of lags.
  double envelope(double lag) const;

  // From the terms' totals weighted by each feature.
  void addSlopes(const double* byFeature, Slopes& slopes) const;

  const DelayShape shape;
  const double shortest, longest;

 private:
  const TriggerKernel kernel_;
  double mode_;
};

// How long a period may be, for a polynomial to stand in for the delay's factor across it.
class Smoothness {
 public:
  Smoothness(const Delay& delay, const Design& design, double horizon);

  // For periods at this lag, and at all longer ones.
  double widest(double lag) const;

  // About how many such periods cover the lags up to the horizon.
  double periodCount = 1;

 private:
  // Periods from this lag up may be this wide. Both fall from one step to the next.
  struct Step {
    double lag, width;
  };

  bool interpolates(double from, double to) const;

  const Delay& delay_;
  const Design& design_;
  std::vector<Step> steps_;
};

// Threads share it, and the first that needs it works it out. Small problems never do.
class LazySmoothness {
 public:
  LazySmoothness(const Delay& delay, const Design& design, double horizon)
      : delay_(delay), design_(design), horizon_(horizon) {}

  const Smoothness& get() const {
    std::call_once(once_, [&] { value_.emplace(delay_, design_, horizon_); });
    return *value_;
  }

 private:
  const Delay& delay_;
  const Design& design_;
  const double horizon_;
  mutable std::once_flag once_;
  mutable std::optional<Smoothness> value_;
};

}  // namespace hawkes::cohorts
