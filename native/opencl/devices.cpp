#include "opencl/devices.h"

#include <algorithm>
#include <array>
#include <stdexcept>

namespace hawkes::opencl {
namespace {

// Zero if the device does not say.
template <class Value>
Value property(DeviceId id, uint32_t name) {
  Value value{};
  return api().clGetDeviceInfo(id, name, sizeof value, &value, nullptr) == kSuccess ? value
                                                                                    : Value{};
}

// `query` takes (capacity, items, count returned). A driver that fails hides no other's devices.
template <class Item, class Query>
std::vector<Item> queryList(Query query) {
  uint32_t count = 0;
  if (query(0, nullptr, &count) != kSuccess) return {};
  std::vector<Item> items(count);
  if (query(count, items.data(), nullptr) != kSuccess) return {};
  return items;
}

Device describe(size_t index, PlatformId platform, DeviceId id) {
  Device device;
  device.index = index;
  device.platformId = platform;
  device.id = id;
  device.name =
      queryText([&](auto... rest) { return api().clGetDeviceInfo(id, kDeviceName, rest...); });
  device.platform = queryText(
      [&](auto... rest) { return api().clGetPlatformInfo(platform, kPlatformName, rest...); });
  // A simulator claims every type, and is no real GPU.
  const auto type = property<uint64_t>(id, kDeviceType);
  device.type = type & kTypeCpu ? "cpu" : type & kTypeGpu ? "gpu" : "accelerator";
  device.vendor = property<uint32_t>(id, kVendor);
  device.megahertz = property<uint32_t>(id, kMegahertz);
  device.hasDouble = property<uint64_t>(id, kDoubleSupport) != 0;
  device.sharesHostMemory = property<uint32_t>(id, kSharesHostMemory) != 0;
  device.memory = property<uint64_t>(id, kGlobalMemory);
  device.localMemory = property<uint64_t>(id, kLocalMemory);
  device.largestAllocation = property<uint64_t>(id, kLargestAllocation);
  device.computeUnits = std::max(1u, property<uint32_t>(id, kComputeUnits));
  device.widestGroup = property<std::array<size_t, 8>>(id, kWorkItemSizes)[0];
  device.floatLanes = property<uint32_t>(id, kFloatLanes);
  device.doubleLanes = property<uint32_t>(id, kDoubleLanes);
  return device;
}

std::vector<Device> discover() {
  const auto lock = lockDrivers();
  if (!findApi()) return {};
  std::vector<Device> devices;
  for (const PlatformId platform : queryList<PlatformId>(api().clGetPlatformIDs)) {
    const auto ids = queryList<DeviceId>(
        [&](auto... rest) { return api().clGetDeviceIDs(platform, kTypeAll, rest...); });
    for (const DeviceId id : ids) devices.push_back(describe(devices.size(), platform, id));
  }
  return devices;
}

}  // namespace

void Device::fail(const std::string& cause) const {
  throw std::runtime_error("OpenCL device " + std::to_string(index) + " (" + name + ") " + cause +
                           ". Use another device, or --backend cpu.");
}

void Device::check(Status status, const char* action) const {
  if (status == kSuccess) return;
  const bool isFull = status == kAllocationFailure || status == kOutOfHostMemory;
  fail(std::string("could not ") + action + " (error " + std::to_string(status) +
       (isFull ? ", out of memory)" : ")"));
}

// These statics are never destroyed, since engines' threads may still run while the process exits.
const std::vector<Device>& listDevices() {
  static const auto* devices = new std::vector<Device>(discover());
  return *devices;
}

std::unique_lock<std::mutex> lockDrivers() {
  static auto* mutex = new std::mutex;
  return std::unique_lock(*mutex);
}

}  // namespace hawkes::opencl
