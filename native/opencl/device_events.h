#pragma once

#include <vector>

#include "opencl/device_queue.h"
#include "opencl/frame.h"

namespace hawkes::opencl {

// The events on a device, as kernels/dense.cl lays them out. They are cut into segments, so that no
// allocation and no work-group's loop grows with N.
template <class Real>
class DeviceEvents {
 public:
  struct Segment {
    size_t firstBlock, blockCount;
    Buffer events;
    bool isCurrent;
  };

  DeviceEvents(Host& host, DeviceQueue& queue) : host_(host), queue_(queue) {
    const size_t blocks = rangeCount(host.size(), kBlock);
    const uint64_t allowed = queue.device().largestAllocation / kBlockBytes;
    const size_t span = powerOfTwoWithin(std::min<uint64_t>(allowed, kLongestSegment));
    for (size_t first = 0; first < blocks; first += span) {
      const size_t count = std::min(span, blocks - first);
      segments_.push_back({first, count, queue.allocate(count * kBlockBytes), false});
    }
  }

  std::vector<Segment>& segments() { return segments_; }

  // To be called when the events or the frame change.
  void invalidate() {
    for (Segment& segment : segments_) segment.isCurrent = false;
  }

  // Does nothing if the segment is current.
  void upload(Segment& segment, const Frame<Real>& frame) {
    if (segment.isCurrent) return;
    packed_.resize(segment.blockCount * kColumns * kBlock);
    host_.pool.forRanges(segment.blockCount, kBlocksPerTask, [&](size_t begin, size_t end) {
      for (size_t block = begin; block < end; block++) {
        packBlock(frame, segment.firstBlock + block, &packed_[block * kColumns * kBlock]);
      }
    });
    queue_.write(segment.events, packed_.data(), packed_.size() * sizeof(Real));
    segment.isCurrent = true;
  }

 private:
  static constexpr size_t kColumns = 9;
  static constexpr size_t kBlockBytes = kColumns * kBlock * sizeof(Real);
  static constexpr size_t kLongestSegment = 16384;
  static constexpr size_t kBlocksPerTask = 512;
  static constexpr size_t kDensityColumn = 6, kAmplitudeColumn = 7, kOrderColumn = 8;
  static constexpr Real kGreatest = std::numeric_limits<Real>::max();

  void packBlock(const Frame<Real>& frame, size_t block, Real* out) const {
    const size_t first = block * kBlock;
    const size_t count = std::min(kBlock, host_.size() - first);
    if (count < kBlock) {
      // Padding weighs nothing, and is later than every event.
      std::fill_n(out, kOrderColumn * kBlock, Real{0});
      std::fill_n(out + kOrderColumn * kBlock, kBlock, kGreatest);
    }
    for (const Axis axis : {kX, kY, kT}) {
      for (size_t i = 0; i < count; i++) {
        const auto [high, low] = frame.parts(axis, host_.column(axis)[first + i]);
        out[2 * axis * kBlock + i] = high;
        out[(2 * axis + 1) * kBlock + i] = low;
      }
    }
    for (size_t i = 0; i < count; i++) {
      const double density = frame.density(host_.density(first + i));
      out[kDensityColumn * kBlock + i] = static_cast<Real>(density);
      const double amplitude = frame.density(host_.amplitude(first + i));
      out[kAmplitudeColumn * kBlock + i] = static_cast<Real>(amplitude);
      out[kOrderColumn * kBlock + i] = orderOf(host_.earlierCounts[first + i]);
    }
  }

  Host& host_;
  DeviceQueue& queue_;
  std::vector<Segment> segments_;
  std::vector<Real> packed_;
};

}  // namespace hawkes::opencl
