#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/errors.h"
#include "core/query.h"
#include "opencl/launch_guard.h"
#include "opencl/programs.h"

namespace hawkes::opencl {

using Buffer = Owned<MemoryId>;

inline Buffer noBuffer() { return {nullptr, nullptr}; }

// A kernel argument that asks for local memory.
struct LocalBytes {
  size_t size;
};

// The greatest power of two that is no more than `limit`, and at least 1.
constexpr size_t powerOfTwoWithin(uint64_t limit) {
  size_t power = 1;
  while (power <= limit / 2) power *= 2;
  return power;
}

// About how many pairs one launch may have, and still end well before a display's watchdog. A pair
// costs about 30 operations, so a compute unit of 10 GFLOPS needs 0.4 s. Double precision is far
// slower on most GPUs that drive a display.
template <class Real>
size_t pairsPerLaunch(const Device& device) {
  return device.computeUnits << (sizeof(Real) == sizeof(float) ? 27 : 24);
}

struct Kernel {
  std::string name;
  Owned<KernelId> id;
  size_t groupSize;
};

// One engine's queue on a device, and the kernels of one source. Commands run in order, and every
// failure names the device.
class DeviceQueue {
 public:
  // The cancellation must outlive the queue.
  DeviceQueue(const Device& device, Precision precision, const std::string& source,
              const Cancellation& cancellation);
  ~DeviceQueue();

  const Device& device() const { return device_; }

  // The values that a work-item handles at once.
  size_t lanes() const { return lanes_; }

  // Its work-groups have the largest power of two up to `wantedGroupSize` that the device allows.
  Kernel load(const char* name, size_t wantedGroupSize, size_t localBytesPerItem = 0);

  Buffer allocate(size_t bytes);

  // These two wait for the device.
  void write(const Buffer& buffer, const void* data, size_t bytes);
  void read(const Buffer& buffer, void* data, size_t bytes, size_t offset = 0);

  template <class Item>
  Buffer upload(const std::vector<Item>& items) {
    Buffer buffer = allocate(items.size() * sizeof(Item));
    write(buffer, items.data(), items.size() * sizeof(Item));
    return buffer;
  }

  // May return before the kernel has run. Until `finish` or `read`, other queues may be held up.
  template <class... Arguments>
  void launch(const Kernel& kernel, size_t groups, const Arguments&... arguments) {
    if (groups == 0) return;
    try {
      uint32_t index = 0;
      (setArgument(kernel, index++, arguments), ...);
      enqueue(kernel, groups);
    } catch (...) {
      waitForLaunches();
      throw;
    }
  }

  // Waits for all launches, and throws if one of them failed.
  void finish();

 private:
  template <class Value>
  void setArgument(const Kernel& kernel, uint32_t index, const Value& value) {
    static_assert(std::is_trivially_copyable_v<Value> && !std::is_pointer_v<Value>);
    setBytes(kernel, index, sizeof value, &value);
  }
  void setArgument(const Kernel& kernel, uint32_t index, const Buffer& buffer) {
    const MemoryId id = buffer.get();
    setBytes(kernel, index, sizeof id, &id);
  }
  void setArgument(const Kernel& kernel, uint32_t index, const LocalBytes& local) {
    setBytes(kernel, index, local.size, nullptr);
  }
  void setBytes(const Kernel& kernel, uint32_t index, size_t size, const void* value);

  void enqueue(const Kernel& kernel, size_t groups);
  Status waitForLaunches();

  const Device& device_;
  const size_t lanes_;
  const std::string options_;
  const Cancellation& cancellation_;
  Program program_;
  Owned<QueueId> queue_{nullptr, api().clReleaseCommandQueue};
  std::vector<EventId> launches_;
  std::optional<LaunchGuard> guard_;
};

}  // namespace hawkes::opencl
