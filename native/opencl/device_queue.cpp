#include "opencl/device_queue.h"

#include <algorithm>

namespace hawkes::opencl {
namespace {

// A cancelled engine stops only between launches, so it must not run far ahead of its device.
constexpr size_t kMostPendingLaunches = 16;

// A GPU's work-items are its lanes. A CPU's compiler seldom vectorises across them unaided.
size_t chooseLanes(const Device& device, Precision precision) {
  if (device.type != "cpu") return 1;
  const size_t native = precision == Precision::kSingle ? device.floatLanes : device.doubleLanes;
  return powerOfTwoWithin(std::min<size_t>(native, 16));
}

// No option may let the compiler reorder arithmetic: that would undo the stable sums.
std::string buildOptions(size_t lanes, Precision precision) {
  return "-w -cl-denorms-are-zero -DLANES=" + std::to_string(lanes) +
         " -DDOUBLE_PRECISION=" + (precision == Precision::kDouble ? "1" : "0");
}

}  // namespace

DeviceQueue::DeviceQueue(const Device& device, Precision precision, const std::string& source,
                         const Cancellation& cancellation)
    : device_(device),
      lanes_(chooseLanes(device, precision)),
      options_(buildOptions(lanes_, precision)),
      cancellation_(cancellation) {
  const auto lock = lockDrivers();
  cancellation.throwIfRequested();
  program_ = findProgram(device, source, options_);
  Status status = kSuccess;
  queue_.reset(api().clCreateCommandQueue(program_.context, device.id, 0, &status));
  device.check(status, "open a queue");
}

DeviceQueue::~DeviceQueue() {
  waitForLaunches();
  const auto lock = lockDrivers();
  queue_.reset();
}

Kernel DeviceQueue::load(const char* name, size_t wantedGroupSize, size_t localBytesPerItem) {
  const auto lock = lockDrivers();
  Status status = kSuccess;
  Owned<KernelId> id(api().clCreateKernel(program_.id, name, &status), api().clReleaseKernel);
  device_.check(status, "load the kernel");

  const auto ask = [&](uint32_t property, auto& value) {
    device_.check(api().clGetKernelWorkGroupInfo(id.get(), device_.id, property, sizeof value,
                                                 &value, nullptr),
                  "report the kernel's limits");
  };
  size_t largestGroup = 1;
  uint64_t usedLocalMemory = 0;
  ask(kKernelGroupSize, largestGroup);
  ask(kKernelLocalMemory, usedLocalMemory);
  if (usedLocalMemory > device_.localMemory) {
    device_.fail("has " + std::to_string(device_.localMemory) +
                 " bytes of local memory, and the kernel needs " + std::to_string(usedLocalMemory));
  }
  uint64_t limit = std::min({wantedGroupSize, largestGroup, device_.widestGroup});
  if (localBytesPerItem > 0) {
    limit = std::min(limit, (device_.localMemory - usedLocalMemory) / localBytesPerItem);
  }
  return {name, std::move(id), powerOfTwoWithin(limit)};
}

Buffer DeviceQueue::allocate(size_t bytes) {
  if (bytes > device_.largestAllocation) {
    device_.fail("allows " + std::to_string(device_.largestAllocation) +
                 " bytes in one allocation, and these events need " + std::to_string(bytes));
  }
  Status status = kSuccess;
  // OpenCL has no empty buffers.
  Buffer buffer(api().clCreateBuffer(program_.context, kReadWrite, std::max<size_t>(bytes, 1),
                                     nullptr, &status),
                api().clReleaseMemObject);
  device_.check(status, "allocate memory");
  return buffer;
}

void DeviceQueue::write(const Buffer& buffer, const void* data, size_t bytes) {
  if (bytes == 0) return;
  device_.check(api().clEnqueueWriteBuffer(queue_.get(), buffer.get(), kBlocking, 0, bytes, data, 0,
                                           nullptr, nullptr),
                "take the events");
}

void DeviceQueue::read(const Buffer& buffer, void* data, size_t bytes, size_t offset) {
  finish();
  if (bytes == 0) return;
  device_.check(api().clEnqueueReadBuffer(queue_.get(), buffer.get(), kBlocking, offset, bytes,
                                          data, 0, nullptr, nullptr),
                "return its sums");
}

void DeviceQueue::setBytes(const Kernel& kernel, uint32_t index, size_t size, const void* value) {
  device_.check(api().clSetKernelArg(kernel.id.get(), index, size, value), "take an argument");
}

void DeviceQueue::enqueue(const Kernel& kernel, size_t groups) {
  cancellation_.throwIfRequested();
  const size_t items = groups * kernel.groupSize;
  if (device_.platform == "Portable Computing Language") {
    const std::string identity =
        device_.name + kernel.name + options_ + " " + std::to_string(kernel.groupSize);
    if (guard_ && !guard_->covers(identity, items)) finish();
    if (!guard_) guard_.emplace(identity, items);
  }
  EventId launch = nullptr;
  device_.check(api().clEnqueueNDRangeKernel(queue_.get(), kernel.id.get(), 1, nullptr, &items,
                                             &kernel.groupSize, 0, nullptr, &launch),
                "start the kernel");
  launches_.push_back(launch);
  if ((guard_ && guard_->isAlone()) || launches_.size() >= kMostPendingLaunches) finish();
}

void DeviceQueue::finish() { device_.check(waitForLaunches(), "finish the kernel"); }

// Only its event tells whether a kernel ran to the end.
Status DeviceQueue::waitForLaunches() {
  const auto count = static_cast<uint32_t>(launches_.size());
  // Waiting for the last one first spares this thread from waking after each.
  if (count > 1) api().clWaitForEvents(1, &launches_.back());
  const Status status = count > 0 ? api().clWaitForEvents(count, launches_.data()) : kSuccess;
  for (const EventId launch : launches_) api().clReleaseEvent(launch);
  launches_.clear();
  guard_.reset();
  return status;
}

}  // namespace hawkes::opencl
