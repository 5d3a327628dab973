#pragma once

#include <memory>

#include "opencl/device_queue.h"
#include "opencl/scorer.h"

namespace hawkes::opencl {

// One method, on one device.
class DeviceMethod {
 public:
  virtual ~DeviceMethod() = default;

  virtual Totals score(const EventPass& pass) = 0;

  // To be called when the host's events have moved, or their weights. If anything else of them has
  // changed, forgetSums is to be called too.
  virtual void forgetLocations() = 0;
  virtual void forgetWeights() = 0;
  virtual void forgetSums() = 0;
};

// The host and the queue must outlive a method. The queue has the method's source.
std::unique_ptr<DeviceMethod> makeDenseMethod(Host& host, DeviceQueue& queue);

// Fewer recent sources than `leastForGrid` are summed pair by pair.
std::unique_ptr<DeviceMethod> makeFastMethod(Host& host, DeviceQueue& queue, size_t leastForGrid);

}  // namespace hawkes::opencl
