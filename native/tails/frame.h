#pragma once

#include "core/huge_pages.h"
#include "core/thread_pool.h"
#include "tails/catalogue.h"
#include "tails/kernels.h"
#include "tails/query.h"

namespace hawkes::tails {

constexpr double kLn2 = 0.693147180559945309417;

template <class Real>
Coordinate<Real> split(double value) {
  const Real high = static_cast<Real>(value);
  return {high, static_cast<Real>(value - high)};
}

template <class Real>
double joined(Coordinate<Real> coordinate) {
  return double{coordinate.high} + coordinate.low;
}

// Whether floats have the range and the digits for this query.
bool suitsFloats(const Catalogue& events, const TriggerQuery& query);

// A query's events and kernel in the units of the hot loops, in which no amplitude is over 1.
// Floats are scaled beforehand, in double. Doubles stay as they were given, so that their
// differences are those of the definition.
template <class Real>
struct Frame {
  static constexpr bool kIsFloat = std::is_same_v<Real, float>;

  struct Axis {
    Coordinate<Real> place(double given) const { return split<Real>((given - origin) * scale); }

    double origin = 0, scale = 1;
  };

  Frame(const Catalogue& events, const TriggerQuery& query, ThreadPool& pool);

  // What rounding may have done to a target's sum over pairs. This is an allowance, not a proof.
  double rounding(uint32_t target, const TargetSum& sum) const;

  const Catalogue& events;
  const TriggerKernel kernel;
  Axis x, y, t;
  double unit;            // A sum times this is T.
  double perC, perTaper;  // Those of the shape, before they were rounded.
  Shape<Real> shape;
  PowerFit powerFit;
  HugePageVector<Point<Real>> points;
};

}  // namespace hawkes::tails
