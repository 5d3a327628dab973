// The offspring of sources whose delay has a hump. src/engine/integrals/humps.ts has the
// quadrature.
#pragma once

#include <span>

#include "cohorts/kernels.h"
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
  bool mayBeSmooth(double first, double last) const;
  bool interpolate(std::span<const double> times, const double* weights, double* yield);
  double yieldAt(double time, double weight);
  cohorts::HumpSums sumsInPiece(double time, size_t knot) const;

  const Query& query_;
  const Numbers &knots_, &logs_;
  const cohorts::Kernels& kernels_;
  const double logUnit_;
  Numbers lags_;  // At the panels' ends.
};

}  // namespace hawkes
