#pragma once

#include <cstring>
#include <vector>

#include "opencl/device_queue.h"
#include "opencl/frame.h"

namespace hawkes::opencl {

// The events on a device, as kernels/terms.cl lays them out. They are cut into segments, each a
// subtree, so that no allocation and no work-group's loop grows with N.
template <class Real>
class DeviceEvents {
 public:
  static constexpr size_t kColumns = 9;
  static constexpr size_t kSums = 4;  // The values that a kernel returns for each target.

  struct Segment {
    size_t firstBlock, blockCount;
    Buffer events, boxes;
    bool isCurrent;
  };

  DeviceEvents(DeviceQueue& queue, size_t eventCount, ThreadPool& pool)
      : queue_(queue), pool_(pool) {
    const size_t blocks = rangeCount(eventCount, kBlock);
    const uint64_t allowed = queue.device().largestAllocation / (kColumns * kBlock * sizeof(Real));
    span_ = powerOfTwoWithin(std::min<uint64_t>({allowed, kLongestSegment, 2 * blocks - 1}));
    for (size_t first = 0; first < blocks; first += span_) {
      const size_t count = std::min(span_, blocks - first);
      segments_.push_back({first, count, queue.allocate(count * kColumns * kBlock * sizeof(Real)),
                           queue.allocate(2 * span_ * sizeof(Box)), false});
    }
  }

  // The blocks that a segment can hold.
  size_t span() const { return span_; }
  std::vector<Segment>& segments() { return segments_; }

  // To be called when the tree or the frame changes.
  void invalidate() {
    for (Segment& segment : segments_) segment.isCurrent = false;
  }

  // Does nothing if the segment is current.
  void upload(Segment& segment, const BlockTree& tree, const Frame<Real>& frame) {
    if (segment.isCurrent) return;
    events_.resize(segment.blockCount * kColumns * kBlock);
    boxes_.resize(2 * span_);
    pool_.forRanges(span_, kBlocksPerTask, [&](size_t begin, size_t end) {
      for (size_t block = begin; block < std::min(end, segment.blockCount); block++) {
        packBlock(tree, frame, segment.firstBlock + block, &events_[block * kColumns * kBlock]);
      }
      for (size_t node = 2 * begin; node < 2 * end; node++) {
        boxes_[node] = packBox(frame, tree.nodes[2 * segment.firstBlock + node]);
      }
    });
    queue_.write(segment.events, events_.data(), events_.size() * sizeof(Real));
    queue_.write(segment.boxes, boxes_.data(), boxes_.size() * sizeof(Box));
    segment.isCurrent = true;
  }

 private:
  static constexpr size_t kLongestSegment = 16384;
  static constexpr size_t kBlocksPerTask = 512;
  static constexpr size_t kDensityColumn = 6, kAmplitudeColumn = 7, kOrderColumn = 8;
  static constexpr Real kGreatest = std::numeric_limits<Real>::max();

  struct Box {  // As in kernels/fast.cl.
    Real range[3][2];
    Real leastDensity, firstOrder, lastOrder;
  };

  // Floats cannot count past 2^24, but over two billion normal ones rise with their bits.
  static Real orderOf(uint32_t time) {
    const uint32_t bits = 0x00800000 + time;
    float order;
    std::memcpy(&order, &bits, sizeof order);
    return order;
  }

  static void packBlock(const BlockTree& tree, const Frame<Real>& frame, size_t block, Real* out) {
    const size_t first = block * kBlock;
    const size_t count = std::min(kBlock, tree.eventCount() - first);
    if (count < kBlock) {
      // Padding weighs nothing, and is later than every event.
      std::fill_n(out, kOrderColumn * kBlock, Real{0});
      std::fill_n(out + kOrderColumn * kBlock, kBlock, kGreatest);
    }
    for (const Axis axis : {kX, kY, kT}) {
      for (size_t i = 0; i < count; i++) {
        const auto [high, low] = frame.parts(axis, tree.columns[axis][first + i]);
        out[2 * axis * kBlock + i] = high;
        out[(2 * axis + 1) * kBlock + i] = low;
      }
    }
    for (size_t i = 0; i < count; i++) {
      const double density = frame.density(tree.columns[kDensity][first + i]);
      out[kDensityColumn * kBlock + i] = static_cast<Real>(density);
      const double amplitude = frame.density(tree.amplitudes[first + i]);
      out[kAmplitudeColumn * kBlock + i] = static_cast<Real>(amplitude);
      out[kOrderColumn * kBlock + i] = orderOf(tree.timeOfSlot[first + i]);
    }
  }

  // Rounded outwards.
  static Box packBox(const Frame<Real>& frame, const Bounds& bounds) {
    const auto outwards = [](double position, double direction) {
      const double margin = 2 * std::numeric_limits<Real>::epsilon() * std::fabs(position);
      return static_cast<Real>(position + direction * margin);
    };
    Box box;
    for (const Axis axis : {kX, kY, kT}) {
      box.range[axis][0] = outwards(frame.position(axis, bounds.least[axis]), -1);
      box.range[axis][1] = outwards(frame.position(axis, bounds.most[axis]), 1);
    }
    box.leastDensity = static_cast<Real>(frame.density(bounds.least[kDensity]));
    box.firstOrder = orderOf(bounds.firstTime);
    box.lastOrder = orderOf(bounds.lastTime);
    return box;
  }

  DeviceQueue& queue_;
  ThreadPool& pool_;
  size_t span_;
  std::vector<Segment> segments_;
  std::vector<Real> events_;
  std::vector<Box> boxes_;
};

}  // namespace hawkes::opencl
