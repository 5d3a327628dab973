#pragma once

#include <array>
#include <cmath>

#include "cohorts/design.h"

namespace hawkes::cohorts {

// A stretch of time, and the nodes that stand in for the times within it: Chebyshev's, or one if it
// is an instant.
class Period {
 public:
  using Weights = std::array<double, kMostOrder>;

  Period(double start, double end, int order)
      : start(start), end(end), nodeCount(end > start ? order : 1) {}

  // From the start, since times may be too far from zero to tell the nodes apart.
  double offsetOf(int node) const { return (end - start) * rule().places[node]; }

  // Lagrange's polynomials, at an offset from the start.
  Weights weightsAt(double offset) const {
    Weights weights{1};
    if (nodeCount == 1) return weights;
    const Rule& own = rule();
    const double place = offset / (end - start);
    double below = 1, above = 1;
    for (int k = 0; k < nodeCount; below *= place - own.places[k++]) weights[k] = below;
    for (int k = nodeCount - 1; k >= 0; above *= place - own.places[k--]) {
      weights[k] *= above * own.scales[k];
    }
    return weights;
  }

  double start, end;
  int nodeCount;

 private:
  // On (0, 1). A scale is 1 / Π (place − other place).
  struct Rule {
    Weights places, scales;
  };

  const Rule& rule() const {
    static const auto rules = [] {
      std::array<Rule, kMostOrder + 1> all{};
      for (int count = 1; count <= kMostOrder; count++) {
        auto& [places, scales] = all[count];
        for (int k = 0; k < count; k++) places[k] = (1 - std::cos(kPi * (k + 0.5) / count)) / 2;
        for (int k = 0; k < count; k++) {
          scales[k] = 1;
          for (int j = 0; j < count; j++) scales[k] /= j == k ? 1 : places[k] - places[j];
        }
      }
      return all;
    }();
    return rules[nodeCount];
  }
};

}  // namespace hawkes::cohorts
