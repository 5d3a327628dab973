// The events in blocks of 64, under a binary tree of bounding boxes.
//
// A node spans a power of two of blocks, and starts at a multiple of that span. Nodes are stored
// from left to right, the one that starts at block b with span s at 2b + s − 1. So a walk needs no
// stack and no pointers, and any subtree is a slice that a device can hold on its own.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/thread_pool.h"
#include "core/timeline.h"

namespace hawkes::opencl {

constexpr size_t kBlock = 64;  // BLOCK in kernels/terms.cl.

enum Axis { kX, kY, kT, kDensity, kAxes };

struct Bounds {
  double least[kAxes], most[kAxes];
  uint32_t firstTime, lastTime;  // Indices into the timeline.
};

// Which pairs count: those whose exponent in T is within the cutoff.
struct Nearness {
  bool operator()(const Bounds& targets, const Bounds& sources) const;

  double perDistance;  // 1 / sigma_x
  double perLag;       // 1 / sigma_t
  double cutoff;
};

struct BlockTree {
  static size_t placeOf(size_t block, size_t span) { return 2 * block + span - 1; }

  static size_t capacityFor(size_t eventCount) {
    size_t capacity = 1;
    while (capacity * kBlock < eventCount) capacity *= 2;
    return capacity;
  }

  size_t eventCount() const { return eventOfSlot.size(); }
  size_t blockCount() const { return rangeCount(eventCount(), kBlock); }
  size_t capacity() const { return nodes.size() / 2; }  // The span of the root.
  const Bounds& node(size_t block, size_t span) const { return nodes[placeOf(block, span)]; }
  const Bounds& root() const { return node(0, capacity()); }

  // Calls visit(first block) for each near node of this span.
  template <class Visit>
  void visitNear(const Bounds& targets, const Nearness& isNear, size_t visitedSpan,
                 Visit visit) const {
    for (size_t block = 0, span = capacity(); block < blockCount();) {
      const bool near = isNear(targets, node(block, span));
      if (near && span > visitedSpan) {
        span /= 2;
        continue;
      }
      if (near) visit(block);
      block += span;
      span = block & -block;
    }
  }

  // By slot, with a block to spare at the end. Within a block, events are in time order.
  std::vector<double> columns[kAxes];
  std::vector<double> amplitudes;  // Density times weight.
  bool isWeighted = false;
  std::vector<uint32_t> eventOfSlot;
  std::vector<uint32_t> timeOfSlot;  // An index into the timeline.
  std::vector<Bounds> nodes;
};

// Each event's slot is its index.
void buildInTimeOrder(const Events& events, const Timeline& timeline, ThreadPool& pool,
                      BlockTree& tree);

// Makes blocks that are compact at about these scales.
void buildCompact(const Events& events, const Timeline& timeline, double sigmaX, double sigmaT,
                  ThreadPool& pool, BlockTree& tree);

// An origin that no outlier moves.
double roughMedian(const double* values, size_t count);

}  // namespace hawkes::opencl
