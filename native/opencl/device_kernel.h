#pragma once

#include <memory>
#include <string>
#include <type_traits>

#include "core/engine.h"
#include "opencl/devices.h"

namespace hawkes::opencl {

template <class Id>
using Owned = std::unique_ptr<std::remove_pointer_t<Id>, Status (*)(Id)>;
using Buffer = Owned<MemoryId>;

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

// One kernel, built for one device, with a context and a queue of its own. Every call waits for the
// device, and every failure names it.
class DeviceKernel {
 public:
  // The cancellation must outlive the kernel.
  DeviceKernel(const Device& device, Precision precision, const std::string& source,
               const char* name, const Cancellation& cancellation);
  ~DeviceKernel();

  const Device& device() const { return device_; }

  // The events that a work-item handles at once.
  size_t lanes() const { return lanes_; }

  // The largest power of two up to `wanted` that the device allows as the size of a work-group.
  size_t groupSize(size_t wanted, size_t localBytesPerItem) const;

  // About how many pairs one launch may have, and still end well before a display's watchdog.
  double pairsPerLaunch() const;
  size_t mostGroupsPerLaunch() const { return 256 * device_.computeUnits; }

  Buffer allocate(size_t bytes);
  void write(const Buffer& buffer, const void* data, size_t bytes);
  void read(const Buffer& buffer, void* data, size_t bytes);

  template <class... Arguments>
  void launch(size_t groups, size_t groupSize, const Arguments&... arguments) {
    uint32_t index = 0;
    (setArgument(index++, arguments), ...);
    run(groups, groupSize);
  }

 private:
  // Released in the reverse of this order.
  struct Handles {
    Owned<ContextId> context{nullptr, api().clReleaseContext};
    Owned<QueueId> queue{nullptr, api().clReleaseCommandQueue};
    Owned<ProgramId> program{nullptr, api().clReleaseProgram};
    Owned<KernelId> kernel{nullptr, api().clReleaseKernel};
  };

  template <class Number>
  void setArgument(uint32_t index, const Number& value) {
    static_assert(std::is_arithmetic_v<Number>);
    setBytes(index, sizeof value, &value);
  }
  void setArgument(uint32_t index, const Buffer& buffer) {
    const MemoryId id = buffer.get();
    setBytes(index, sizeof id, &id);
  }
  void setArgument(uint32_t index, const LocalBytes& local) {
    setBytes(index, local.size, nullptr);
  }
  void setBytes(uint32_t index, size_t size, const void* value);

  void build(Handles& handles, const std::string& source, const char* name);
  void readLimits(KernelId kernel);
  void run(size_t groups, size_t groupSize);
  void check(Status status, const char* action) const;
  [[noreturn]] void fail(const std::string& cause) const;

  const Device& device_;
  const Precision precision_;
  const size_t lanes_;
  const Cancellation& cancellation_;
  std::unique_ptr<Handles> handles_;
  std::string identity_;  // Equal for kernels that compile to the same code.
  size_t largestGroup_ = 1;
  uint64_t freeLocalMemory_ = 0;
};

}  // namespace hawkes::opencl
