#pragma once

#include <memory>

#include "opencl/device_queue.h"
#include "opencl/host.h"

namespace hawkes::opencl {

// One method, on one device.
class Summer {
 public:
  virtual ~Summer() = default;

  // All of a score but the masses.
  virtual Score score(const Query& query) = 0;

  // To be called when the host's events have moved. If anything else of them has changed,
  // forgetSums is to be called too.
  virtual void forgetLocations() = 0;
  virtual void forgetSums() = 0;
};

// A device's part of a shard, as a shard of the whole.
inline Shard narrowed(Shard shard, Shard part) {
  return {shard.index * part.count + part.index, shard.count * part.count};
}

// The host and the queue must outlive a summer. The queue has the method's source.
std::unique_ptr<Summer> makeDenseSummer(Host& host, DeviceQueue& queue, Shard shard, Shard part);

// Fewer recent sources than `leastForGrid` are summed pair by pair.
std::unique_ptr<Summer> makeFastSummer(Host& host, DeviceQueue& queue, Shard shard,
                                       size_t leastForGrid);

}  // namespace hawkes::opencl
