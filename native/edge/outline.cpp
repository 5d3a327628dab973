#include "edge/outline.h"

#include <algorithm>
#include <cmath>

namespace hawkes::edge {
namespace {

using cpu::Box;

// Gauss and Legendre's rule with three points on (0, 1).
constexpr struct {
  double at, weight;
} kRule[] = {{0.1127016653792583, 5.0 / 18}, {0.5, 4.0 / 9}, {0.8872983346207417, 5.0 / 18}};

// Collects one view, as the Gatherer of src/engine/integrals/outline.ts does.
class ViewGatherer {
 public:
  explicit ViewGatherer(Numbers& grid) : grid_(grid) { grid.resize(2 * kMiddle); }

  void addFar(double ax, double ay, double bx, double by) {
    beyond_ += std::atan2(ax * by - ay * bx, ax * bx + ay * by) / (2 * kPi);
  }

  void addSide(double ax, double ay, double bx, double by) {
    constexpr double kLeastAngle = 1e-12, kLongestPanel = 0.25;
    const double length = std::sqrt((bx - ax) * (bx - ax) + (by - ay) * (by - ay));
    const double cross = ax * by - ay * bx;
    if (!(length > 0 && std::fabs(cross) > kLeastAngle * length * length)) return;
    const double height = std::fabs(cross) / length;
    const double along = (ax * (bx - ax) + ay * (by - ay)) / length;
    const double start = std::asinh(along / height);
    const double span = std::asinh((along + length) / height) - start;
    const double panels = std::ceil(span / kLongestPanel);
    const double turn = std::copysign(span, cross) / (2 * kPi * panels);
    for (int panel = 0; panel < panels; panel++) {
      for (const auto [at, weight] : kRule) {
        const double stretch = std::cosh(start + (panel + at) * span / panels);
        addDirection(std::log(height * stretch), turn * weight / stretch);
      }
    }
  }

  View take() {
    if (end_ == 0) return {beyond_, 0, {}};
    View view{beyond_, first_ - kMiddle, Numbers(grid_.begin() + first_, grid_.begin() + end_)};
    std::fill(grid_.begin() + first_, grid_.begin() + end_, 0);
    return view;
  }

 private:
  static constexpr int kMiddle = 8192, kStencil = 8;

  void addDirection(double logDistance, double share) {
    constexpr double kScales[kStencil] = {-1.0 / 5040, 1.0 / 720, -1.0 / 240, 1.0 / 144,
                                          -1.0 / 144,  1.0 / 240, -1.0 / 720, 1.0 / 5040};
    if (!std::isfinite(logDistance)) return;
    const double position = logDistance / kViewStep + kMiddle;
    const int first = static_cast<int>(position) + 1 - kStencil / 2;
    const double offset = position - first;
    double products[kStencil], below = share, above = 1;
    for (int k = 0; k < kStencil; below *= offset - k++) products[k] = below;
    for (int k = kStencil - 1; k >= 0; above *= offset - k--) {
      grid_[first + k] += products[k] * above * kScales[k];
    }
    first_ = std::min(first_, first);
    end_ = std::max(end_, first + kStencil);
  }

  Numbers& grid_;  // All zeros between views.
  int first_ = 2 * kMiddle, end_ = 0;
  double beyond_ = 0;
};

// By Green's theorem, the share inside of a Gaussian around (x, y) is ∮ Φ(u − x) · φ(v − y) dv.
// That is a column's factor times a row's, so each point of the boundary serves all nodes at once.
class LatticeFiller {
 public:
  LatticeFiller(int side, double blur)
      : side_(side), blur_(blur), reach_(6 * blur), nodes_(side * side), ofColumn_(side) {}

  // Deals with a path from a to b within the box, unless it comes near the nodes.
  bool addIfFar(const Box& box, double ay, double by) {
    if (box.high[0] < -reach_ || box.high[1] < -reach_ || box.low[1] > side_ + reach_) return true;
    if (box.low[0] <= side_ + reach_) return false;
    const auto [first, end] = nodesNear(std::min(ay, by), std::max(ay, by));
    for (int row = first; row < end; row++) {
      const double share = cdf(by - row) - cdf(ay - row);
      for (int column = 0; column < side_; column++) nodes_[row * side_ + column] += share;
    }
    return true;
  }

  void addSide(double ax, double ay, double bx, double by) {
    constexpr double kLongestPanel = 0.5;  // In blurs. The rule is then good to 5e-8.
    const Box box{{std::min(ax, bx), std::min(ay, by)}, {std::max(ax, bx), std::max(ay, by)}};
    if (ay == by || addIfFar(box, ay, by)) return;
    if (std::hypot(bx - ax, by - ay) > kLongestPanel * blur_) {
      addSide(ax, ay, (ax + bx) / 2, (ay + by) / 2);
      addSide((ax + bx) / 2, (ay + by) / 2, bx, by);
      return;
    }
    for (const auto [at, weight] : kRule) {
      addPoint(ax + at * (bx - ax), ay + at * (by - ay), weight * (by - ay));
    }
  }

  Numbers take() { return std::move(nodes_); }

 private:
  double cdf(double offset) const {
    if (std::fabs(offset) > reach_) return offset > 0;
    return std::erfc(-offset / (blur_ * std::sqrt(2.0))) / 2;
  }

  std::pair<int, int> nodesNear(double low, double high) const {
    const auto within = [&](double node) {
      return static_cast<int>(std::clamp<double>(node, 0, side_));
    };
    return {within(low - reach_ + 1), within(high + reach_ + 1)};
  }

  void addPoint(double u, double v, double rise) {
    const int columns = nodesNear(u, u).second;
    for (int column = 0; column < columns; column++) ofColumn_[column] = cdf(u - column);
    const auto [first, end] = nodesNear(v, v);
    for (int row = first; row < end; row++) {
      const double z = (v - row) / blur_;
      const double ofRow = rise * std::exp(-z * z / 2) / (blur_ * std::sqrt(2 * kPi));
      double* const line = &nodes_[row * side_];
      for (int column = 0; column < columns; column++) line[column] += ofRow * ofColumn_[column];
    }
  }

  const int side_;
  const double blur_, reach_;
  Numbers nodes_, ofColumn_;
};

}  // namespace

Outline::Outline(const std::vector<Numbers>& rings) {
  for (const Numbers& ring : rings) roots_.push_back(addStretch(ring, 0, ring.size() / 2));
  for (const Stretch& stretch : stretches_) bounds_.include(stretch.from);
}

int Outline::addStretch(const Numbers& ring, size_t from, size_t to) {
  const size_t last = 2 * to % ring.size();
  Stretch stretch{{ring[2 * from], ring[2 * from + 1]}, {ring[last], ring[last + 1]}, {}, {-1, -1}};
  stretch.box.include(stretch.from);
  stretch.box.include(stretch.to);
  if (to - from > 1) {
    stretch.halves[0] = addStretch(ring, from, (from + to) / 2);
    stretch.halves[1] = addStretch(ring, (from + to) / 2, to);
    for (const int half : stretch.halves) {
      stretch.box.include(stretches_[half].box.low);
      stretch.box.include(stretches_[half].box.high);
    }
  }
  stretches_.push_back(stretch);
  return static_cast<int>(stretches_.size()) - 1;
}

template <class TakeWhole>
void Outline::descend(int index, const TakeWhole& takeWhole) const {
  const Stretch& stretch = stretches_[index];
  if (takeWhole(stretch, stretch.halves[0] < 0)) return;
  for (const int half : stretch.halves) descend(half, takeWhole);
}

View Outline::viewFrom(double x, double y, double reach, Numbers& spare) const {
  ViewGatherer gatherer(spare);
  for (const int root : roots_) {
    descend(root, [&](const Stretch& own, bool isSide) {
      const double east = std::max({0.0, own.box.low[0] - x, x - own.box.high[0]});
      const double north = std::max({0.0, own.box.low[1] - y, y - own.box.high[1]});
      const double ax = own.from[0] - x, ay = own.from[1] - y;
      const double bx = own.to[0] - x, by = own.to[1] - y;
      // From outside its box, a stretch fills the same angle as its chord.
      const bool isFar = east * east + north * north > reach * reach;
      if (isFar && (ax != bx || ay != by)) gatherer.addFar(ax, ay, bx, by);
      if (!isFar && isSide) gatherer.addSide(ax, ay, bx, by);
      return isFar || isSide;
    });
  }
  return gatherer.take();
}

bool Outline::comesWithin(const Box& box) const {
  bool isFound = false;
  for (const int root : roots_) {
    descend(root, [&](const Stretch& own, bool isSide) {
      if (isFound || own.box.overlap(box).isEmpty()) return true;
      return isFound = isSide;
    });
  }
  return isFound;
}

Numbers Outline::blurredOn(const Lattice& lattice, double blur) const {
  const auto column = [&](double x) { return (x - corner()[0]) * lattice.perUnit - lattice.left; };
  const auto row = [&](double y) { return (y - corner()[1]) * lattice.perUnit - lattice.bottom; };
  LatticeFiller filler(lattice.side, blur);
  for (const int root : roots_) {
    descend(root, [&](const Stretch& own, bool isSide) {
      const Box box{{column(own.box.low[0]), row(own.box.low[1])},
                    {column(own.box.high[0]), row(own.box.high[1])}};
      const double ay = row(own.from[1]), by = row(own.to[1]);
      if (!isSide) return filler.addIfFar(box, ay, by);
      filler.addSide(column(own.from[0]), ay, column(own.to[0]), by);
      return true;
    });
  }
  return filler.take();
}

}  // namespace hawkes::edge
