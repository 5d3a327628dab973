#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace hawkes::cpu {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// A closed rectangle, empty until it is given a point. Axis 0 is x, and axis 1 is y.
struct Box {
  static Box wholePlane() { return {{-kInfinity, -kInfinity}, {kInfinity, kInfinity}}; }

  void include(const double (&point)[2]) {
    for (int axis = 0; axis < 2; axis++) {
      low[axis] = std::min(low[axis], point[axis]);
      high[axis] = std::max(high[axis], point[axis]);
    }
  }

  // Without branches, since the answer is hard to predict.
  bool contains(const double (&point)[2]) const {
    const int sidesMet =
        (point[0] >= low[0]) + (point[0] <= high[0]) + (point[1] >= low[1]) + (point[1] <= high[1]);
    return sidesMet == 4;
  }

  bool covers(const Box& other) const { return contains(other.low) && contains(other.high); }
  bool isEmpty() const { return low[0] > high[0] || low[1] > high[1]; }

  // The larger of the distances along the two axes, and zero inside.
  double gapTo(const double (&point)[2]) const {
    const auto along = [&](int axis) {
      return std::max(low[axis] - point[axis], point[axis] - high[axis]);
    };
    return std::max(std::max(along(0), along(1)), 0.0);
  }

  Box grownBy(double margin) const {
    return {{low[0] - margin, low[1] - margin}, {high[0] + margin, high[1] + margin}};
  }

  // The two halves of the longer side, which must not be zero. No point is in both.
  std::array<Box, 2> halves() const {
    const int axis = longerAxis();
    std::array<Box, 2> halves{*this, *this};
    // Of two neighbouring doubles, the midpoint may be the upper one.
    halves[0].high[axis] =
        std::min((low[axis] + high[axis]) / 2, std::nextafter(high[axis], -kInfinity));
    halves[1].low[axis] = std::nextafter(halves[0].high[axis], kInfinity);
    return halves;
  }

  Box overlap(const Box& other) const {
    return {{std::max(low[0], other.low[0]), std::max(low[1], other.low[1])},
            {std::min(high[0], other.high[0]), std::min(high[1], other.high[1])}};
  }

  double length(int axis) const { return high[axis] - low[axis]; }
  double longerSide() const { return length(longerAxis()); }
  int longerAxis() const { return length(1) > length(0) ? 1 : 0; }

  double low[2] = {kInfinity, kInfinity};
  double high[2] = {-kInfinity, -kInfinity};
};

}  // namespace hawkes::cpu
