#include "opencl/block_tree.h"

#include <numeric>

#include "opencl/compact_order.h"

namespace hawkes::opencl {
namespace {

constexpr size_t kSlotsPerTask = 1024 * kBlock;

Bounds boundsOfBlock(const BlockTree& tree, size_t block) {
  const size_t begin = block * kBlock;
  const size_t end = std::min(begin + kBlock, tree.eventCount());
  Bounds bounds;
  for (int axis = 0; axis < kAxes; axis++) {
    const std::vector<double>& column = tree.columns[axis];
    double least = column[begin], most = least;
    for (size_t slot = begin; slot < end; slot++) {
      least = std::min(least, column[slot]);
      most = std::max(most, column[slot]);
    }
    bounds.least[axis] = least;
    bounds.most[axis] = most;
  }
  bounds.firstTime = tree.timeOfSlot[begin];
  bounds.lastTime = tree.timeOfSlot[end - 1];
  return bounds;
}

Bounds unionOf(Bounds bounds, const Bounds& other) {
  for (int axis = 0; axis < kAxes; axis++) {
    bounds.least[axis] = std::min(bounds.least[axis], other.least[axis]);
    bounds.most[axis] = std::max(bounds.most[axis], other.most[axis]);
  }
  bounds.firstTime = std::min(bounds.firstTime, other.firstTime);
  bounds.lastTime = std::max(bounds.lastTime, other.lastTime);
  return bounds;
}

void boundBranches(BlockTree& tree) {
  for (size_t half = 1; half < tree.capacity(); half *= 2) {
    for (size_t block = 0; block < tree.blockCount(); block += 2 * half) {
      const size_t other = block + half < tree.blockCount() ? block + half : block;
      tree.nodes[BlockTree::placeOf(block, 2 * half)] =
          unionOf(tree.node(block, half), tree.node(other, half));
    }
  }
}

// Given the order of the events.
void fill(const Events& events, const Timeline& timeline, ThreadPool& pool, BlockTree& tree) {
  const size_t n = tree.eventCount();
  for (std::vector<double>& column : tree.columns) column.resize(n + kBlock);
  tree.amplitudes.resize(n + kBlock);
  tree.isWeighted = !events.weight.empty();
  tree.timeOfSlot.resize(n);
  tree.nodes.resize(2 * BlockTree::capacityFor(n));
  pool.forRanges(n, kSlotsPerTask, [&](size_t begin, size_t end) {
    for (size_t slot = begin; slot < end; slot++) {
      const uint32_t event = tree.eventOfSlot[slot];
      tree.timeOfSlot[slot] = timeline.indexOfEvent[event];
      tree.columns[kX][slot] = events.x[event];
      tree.columns[kY][slot] = events.y[event];
      tree.columns[kT][slot] = timeline.times[tree.timeOfSlot[slot]];
      tree.columns[kDensity][slot] = events.density.empty() ? 1 : events.density[event];
      const double weight = tree.isWeighted ? events.weight[event] : 1;
      tree.amplitudes[slot] = tree.columns[kDensity][slot] * weight;
    }
    for (size_t block = begin / kBlock; block * kBlock < end; block++) {
      tree.nodes[BlockTree::placeOf(block, 1)] = boundsOfBlock(tree, block);
    }
  });
  boundBranches(tree);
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

void buildInTimeOrder(const Events& events, const Timeline& timeline, ThreadPool& pool,
                      BlockTree& tree) {
  tree.eventOfSlot.resize(events.t.size());
  std::iota(tree.eventOfSlot.begin(), tree.eventOfSlot.end(), 0);
  fill(events, timeline, pool, tree);
}

void buildCompact(const Events& events, const Timeline& timeline, double sigmaX, double sigmaT,
                  ThreadPool& pool, BlockTree& tree) {
  orderCompactly(events, sigmaX, sigmaT, pool, tree.eventOfSlot);
  fill(events, timeline, pool, tree);
}

double roughMedian(const double* values, size_t count) {
  std::vector<double> sample;
  for (size_t i = 0; i < count; i += count / 100 + 1) sample.push_back(values[i]);
  std::sort(sample.begin(), sample.end());
  return sample[sample.size() / 2];
}

}  // namespace hawkes::opencl
