#include "opencl/block_tree.h"

#include <cmath>

#include "core/factors.h"

namespace hawkes::opencl {
namespace {

constexpr size_t kSlotsPerTask = 65536;

// The Gaussian ends sooner than the exponential, so blocks may be longer in time, scale for scale.
constexpr double kTimeWeight = 0.5;
// The sparsest source sets the reach of its whole block.
constexpr double kDensityWeight = 1;

struct Point {
  double at[kAxes];
  uint32_t event, time;
};

Bounds boundsOf(const Point* begin, const Point* end) {
  Bounds bounds;
  for (int axis = 0; axis < kAxes; axis++) bounds.least[axis] = bounds.most[axis] = begin->at[axis];
  bounds.firstTime = bounds.lastTime = begin->time;
  for (const Point* point = begin; point < end; point++) {
    for (int axis = 0; axis < kAxes; axis++) {
      bounds.least[axis] = std::min(bounds.least[axis], point->at[axis]);
      bounds.most[axis] = std::max(bounds.most[axis], point->at[axis]);
    }
    bounds.firstTime = std::min(bounds.firstTime, point->time);
    bounds.lastTime = std::max(bounds.lastTime, point->time);
  }
  return bounds;
}

int longestAxis(const Bounds& bounds, double sigmaX, double sigmaT) {
  const auto length = [&](Axis axis) { return bounds.most[axis] - bounds.least[axis]; };
  const double rootDensity = std::sqrt(bounds.least[kDensity]);
  const double lengths[kAxes] = {
      length(kX) * rootDensity / sigmaX, length(kY) * rootDensity / sigmaX,
      length(kT) * kTimeWeight / sigmaT,
      std::log(bounds.most[kDensity] / bounds.least[kDensity]) * kDensityWeight};
  return static_cast<int>(std::max_element(lengths, lengths + kAxes) - lengths);
}

std::vector<Point> pointsOf(const Problem& problem, const Timeline& timeline) {
  std::vector<Point> points;
  points.reserve(problem.t.size());
  for (uint32_t i = 0; i < problem.t.size(); i++) {
    const double density = problem.density.empty() ? 1 : problem.density[i];
    points.push_back(
        {{problem.x[i], problem.y[i], problem.t[i], density}, i, timeline.indexOfEvent[i]});
  }
  return points;
}

void fillColumns(const std::vector<Point>& points, ThreadPool& pool, BlockTree& tree) {
  for (std::vector<double>& column : tree.columns) column.resize(points.size() + kBlock);
  tree.eventOfSlot.resize(points.size());
  tree.timeOfSlot.resize(points.size());
  pool.forRanges(points.size(), kSlotsPerTask, [&](size_t begin, size_t end) {
    for (size_t slot = begin; slot < end; slot++) {
      for (int axis = 0; axis < kAxes; axis++) tree.columns[axis][slot] = points[slot].at[axis];
      tree.eventOfSlot[slot] = points[slot].event;
      tree.timeOfSlot[slot] = points[slot].time;
    }
  });
}

// From the root down. split(begin, middle, end, bounds) may share a node's points between its
// halves.
template <class Split>
void build(const Problem& problem, const Timeline& timeline, ThreadPool& pool, BlockTree& tree,
           Split split) {
  std::vector<Point> points = pointsOf(problem, timeline);
  size_t capacity = 1;
  while (capacity * kBlock < points.size()) capacity *= 2;
  tree.nodes.resize(2 * capacity);
  for (size_t span = capacity; span > 0; span /= 2) {
    pool.forRanges(points.size(), span * kBlock, [&](size_t first, size_t last) {
      Point* const begin = points.data() + first;
      Point* const end = points.data() + last;
      const Bounds& bounds = tree.nodes[2 * first / kBlock + span - 1] = boundsOf(begin, end);
      if (span == 1) {
        std::sort(begin, end, [](const Point& a, const Point& b) { return a.event < b.event; });
      } else if (const size_t half = span * kBlock / 2; last - first > half) {
        split(begin, begin + half, end, bounds);
      }
    });
  }
  fillColumns(points, pool, tree);
}

}  // namespace

bool Nearness::operator()(const Bounds& targets, const Bounds& sources) const {
  if (sources.least[kT] >= targets.most[kT]) return false;
  const auto gap = [&](Axis axis) {
    return std::max(
        {targets.least[axis] - sources.most[axis], sources.least[axis] - targets.most[axis], 0.0});
  };
  const double dx = gap(kX) * perDistance;
  const double dy = gap(kY) * perDistance;
  return sources.least[kDensity] * (dx * dx + dy * dy) / 2 + gap(kT) * perLag <= cutoff;
}

void buildInTimeOrder(const Problem& problem, const Timeline& timeline, ThreadPool& pool,
                      BlockTree& tree) {
  build(problem, timeline, pool, tree, [](Point*, Point*, Point*, const Bounds&) {});
}

void buildCompact(const Problem& problem, const Timeline& timeline, double sigmaX, double sigmaT,
                  ThreadPool& pool, BlockTree& tree) {
  const auto split = [&](Point* begin, Point* middle, Point* end, const Bounds& bounds) {
    const int axis = longestAxis(bounds, sigmaX, sigmaT);
    std::nth_element(begin, middle, end,
                     [axis](const Point& a, const Point& b) { return a.at[axis] < b.at[axis]; });
  };
  build(problem, timeline, pool, tree, split);
}

}  // namespace hawkes::opencl
