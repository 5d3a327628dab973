#pragma once

#include <memory>
#include <string>

#include "opencl/devices.h"
#include "opencl/schedule.h"

namespace hawkes::opencl {

// Computes the sums of a shard's rows on a device. The method is that of the kernel's source.
class Summer {
 public:
  virtual ~Summer() = default;

  // The fast method. Pairs whose exponent is beyond the cutoff may be left out.
  virtual void sumNearTrigger(const BlockTree& tree, const Schedule& schedule, const Query& query,
                              double cutoff, RowSums& out) = 0;

  // The dense method.
  virtual void sumWholeTrigger(const BlockTree& tree, Rows rows, const Query& query,
                               RowSums& out) = 0;
  virtual void smoothTimes(const BlockTree& tree, Rows rows, double bandwidth, RowSums& out) = 0;
};

std::unique_ptr<Summer> makeSummer(const Device& device, Method method, Precision precision,
                                   const std::string& source, size_t eventCount, ThreadPool& pool,
                                   const Cancellation& cancellation);

}  // namespace hawkes::opencl
