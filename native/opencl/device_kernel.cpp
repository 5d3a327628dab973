#include "opencl/device_kernel.h"

#include <algorithm>
#include <optional>

#include "opencl/launch_guard.h"

namespace hawkes::opencl {
namespace {

// A GPU's work-items are its lanes. A CPU's compiler seldom vectorises across them unaided.
size_t chooseLanes(const Device& device, Precision precision) {
  if (device.type != "cpu") return 1;
  const size_t native = precision == Precision::kSingle ? device.floatLanes : device.doubleLanes;
  return powerOfTwoWithin(std::min<size_t>(native, 16));
}

}  // namespace

DeviceKernel::DeviceKernel(const Device& device, Precision precision, const std::string& source,
                           const char* name, const Cancellation& cancellation)
    : device_(device),
      precision_(precision),
      lanes_(chooseLanes(device, precision)),
      cancellation_(cancellation) {
  const auto lock = lockDrivers();
  cancellation.throwIfRequested();
  auto handles = std::make_unique<Handles>();
  Status status = kSuccess;
  const intptr_t properties[] = {kContextPlatform, reinterpret_cast<intptr_t>(device.platformId),
                                 0};
  handles->context.reset(
      api().clCreateContext(properties, 1, &device.id, nullptr, nullptr, &status));
  check(status, "open a context");
  handles->queue.reset(api().clCreateCommandQueue(handles->context.get(), device.id, 0, &status));
  check(status, "open a queue");
  build(*handles, source, name);
  readLimits(handles->kernel.get());
  handles_ = std::move(handles);
}

DeviceKernel::~DeviceKernel() {
  const auto lock = lockDrivers();
  handles_.reset();
}

void DeviceKernel::build(Handles& handles, const std::string& source, const char* name) {
  Status status = kSuccess;
  const char* text = source.c_str();
  handles.program.reset(
      api().clCreateProgramWithSource(handles.context.get(), 1, &text, nullptr, &status));
  check(status, "take the kernel's source");

  // No option may let the compiler reorder arithmetic: that would undo the stable sums.
  const std::string options =
      "-w -cl-denorms-are-zero -DLANES=" + std::to_string(lanes_) +
      " -DDOUBLE_PRECISION=" + (precision_ == Precision::kDouble ? "1" : "0");
  identity_ = device_.name + name + options + " ";
  const ProgramId program = handles.program.get();
  status = api().clBuildProgram(program, 1, &device_.id, options.c_str(), nullptr, nullptr);
  if (status != kSuccess) {
    std::string log = queryText([&](auto... rest) {
      return api().clGetProgramBuildInfo(program, device_.id, kBuildLog, rest...);
    });
    std::replace(log.begin(), log.end(), '\n', ' ');
    fail("could not build the kernel (error " + std::to_string(status) + ": " + log.substr(0, 300) +
         ")");
  }
  handles.kernel.reset(api().clCreateKernel(program, name, &status));
  check(status, "load the kernel");
}

void DeviceKernel::readLimits(KernelId kernel) {
  const auto ask = [&](uint32_t name, auto& value) {
    check(api().clGetKernelWorkGroupInfo(kernel, device_.id, name, sizeof value, &value, nullptr),
          "report the kernel's limits");
  };
  uint64_t usedLocalMemory = 0;
  ask(kKernelGroupSize, largestGroup_);
  ask(kKernelLocalMemory, usedLocalMemory);
  if (usedLocalMemory > device_.localMemory) {
    fail("has " + std::to_string(device_.localMemory) +
         " bytes of local memory, and the kernel needs " + std::to_string(usedLocalMemory));
  }
  freeLocalMemory_ = device_.localMemory - usedLocalMemory;
}

size_t DeviceKernel::groupSize(size_t wanted, size_t localBytesPerItem) const {
  const uint64_t roomFor = localBytesPerItem == 0 ? wanted : freeLocalMemory_ / localBytesPerItem;
  return powerOfTwoWithin(
      std::min<uint64_t>({wanted, roomFor, largestGroup_, device_.widestGroup}));
}

// A pair costs about 30 operations, so a compute unit of 10 GFLOPS needs 0.4 s. Double precision
// is far slower on most GPUs that drive a display.
double DeviceKernel::pairsPerLaunch() const {
  return static_cast<double>(device_.computeUnits) *
         (precision_ == Precision::kSingle ? 0x1p27 : 0x1p24);
}

Buffer DeviceKernel::allocate(size_t bytes) {
  Status status = kSuccess;
  Buffer buffer(api().clCreateBuffer(handles_->context.get(), kReadWrite, bytes, nullptr, &status),
                api().clReleaseMemObject);
  check(status, "allocate memory");
  return buffer;
}

void DeviceKernel::write(const Buffer& buffer, const void* data, size_t bytes) {
  check(api().clEnqueueWriteBuffer(handles_->queue.get(), buffer.get(), kBlocking, 0, bytes, data,
                                   0, nullptr, nullptr),
        "take the events");
}

void DeviceKernel::read(const Buffer& buffer, void* data, size_t bytes) {
  check(api().clEnqueueReadBuffer(handles_->queue.get(), buffer.get(), kBlocking, 0, bytes, data, 0,
                                  nullptr, nullptr),
        "return its sums");
}

void DeviceKernel::setBytes(uint32_t index, size_t size, const void* value) {
  check(api().clSetKernelArg(handles_->kernel.get(), index, size, value), "take an argument");
}

void DeviceKernel::run(size_t groups, size_t groupSize) {
  cancellation_.throwIfRequested();
  const size_t items = groups * groupSize;
  std::optional<LaunchGuard> guard;
  if (device_.platform == "Portable Computing Language") {
    guard.emplace(identity_ + std::to_string(groupSize), items);
  }
  EventId id = nullptr;
  check(api().clEnqueueNDRangeKernel(handles_->queue.get(), handles_->kernel.get(), 1, nullptr,
                                     &items, &groupSize, 0, nullptr, &id),
        "start the kernel");
  // Only its event tells whether a kernel ran to the end.
  const Owned<EventId> event(id, api().clReleaseEvent);
  check(api().clWaitForEvents(1, &id), "finish the kernel");
}

void DeviceKernel::check(Status status, const char* action) const {
  if (status == kSuccess) return;
  const bool isFull = status == kAllocationFailure || status == kOutOfHostMemory;
  fail(std::string("could not ") + action + " (error " + std::to_string(status) +
       (isFull ? ", out of memory)" : ")"));
}

void DeviceKernel::fail(const std::string& cause) const {
  throw std::runtime_error("OpenCL device " + std::to_string(device_.index) + " (" + device_.name +
                           ") " + cause + ". Use another device, or --backend cpu.");
}

}  // namespace hawkes::opencl
