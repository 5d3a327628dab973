// The offspring of sources whose delay has a hump. src/engine/integrals/humps.ts has the
// quadrature.
#pragma once

#include <span>

#include "core/workspace.h"

namespace hawkes {

// It holds scratch memory, so each task has its own.
class HumpIntegral {
 public:
  // The log gain is linear between the knots. All must outlive this.
  HumpIntegral(const Query& query, const Numbers& knots, const Numbers& logs,
               const cpu::Kernels& kernels);

  // For sorted times. It writes each one's `yield`, the offspring for a weight of 1.
  void add(std::span<const double> times, const double* weights, double* yield);

  CompensatedSum total;
  Slopes slopes;

 private:
  // The rule's points for one piece of the course end at this one.
  struct Stretch {
    size_t knot, end;
  };

  bool mayBeSmooth(double first, double last) const;
  bool interpolate(std::span<const double> times, const double* weights, double* yield);
  double yieldAt(double time, double weight);
  void layPoints(double time);

  const Query& query_;
  const Numbers &knots_, &logs_;
  const cpu::Kernels& kernels_;
  const double horizon_;
  std::vector<Stretch> stretches_;
  // By point: ℓ, its width, lag / centre, and the integrand.
  Numbers log_, width_, ratio_, value_;
};

}  // namespace hawkes
