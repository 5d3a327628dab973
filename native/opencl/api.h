// The part of OpenCL 1.2 in use, declared from the specification so that building needs no SDK and
// running needs no library. test/opencl/kernels.test.js checks the lists against Khronos's headers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <type_traits>

struct _cl_platform_id;
struct _cl_device_id;
struct _cl_context;
struct _cl_command_queue;
struct _cl_program;
struct _cl_kernel;
struct _cl_mem;
struct _cl_event;

namespace hawkes::opencl {

using Status = int32_t;
using PlatformId = _cl_platform_id*;
using DeviceId = _cl_device_id*;
using ContextId = _cl_context*;
using QueueId = _cl_command_queue*;
using ProgramId = _cl_program*;
using KernelId = _cl_kernel*;
using MemoryId = _cl_mem*;
using EventId = _cl_event*;

template <class Id>
using Owned = std::unique_ptr<std::remove_pointer_t<Id>, Status (*)(Id)>;

// X(our name, the specification's name, value)
#define HAWKES_OPENCL_CONSTANTS(X)                              \
  X(kSuccess, CL_SUCCESS, 0)                                    \
  X(kAllocationFailure, CL_MEM_OBJECT_ALLOCATION_FAILURE, -4)   \
  X(kOutOfHostMemory, CL_OUT_OF_HOST_MEMORY, -6)                \
  X(kBlocking, CL_TRUE, 1)                                      \
  X(kPlatformName, CL_PLATFORM_NAME, 0x0902)                    \
  X(kTypeCpu, CL_DEVICE_TYPE_CPU, 2)                            \
  X(kTypeGpu, CL_DEVICE_TYPE_GPU, 4)                            \
  X(kTypeAll, CL_DEVICE_TYPE_ALL, 0xFFFFFFFF)                   \
  X(kDeviceType, CL_DEVICE_TYPE, 0x1000)                        \
  X(kVendor, CL_DEVICE_VENDOR_ID, 0x1001)                       \
  X(kComputeUnits, CL_DEVICE_MAX_COMPUTE_UNITS, 0x1002)         \
  X(kWorkItemSizes, CL_DEVICE_MAX_WORK_ITEM_SIZES, 0x1005)      \
  X(kMegahertz, CL_DEVICE_MAX_CLOCK_FREQUENCY, 0x100C)          \
  X(kLargestAllocation, CL_DEVICE_MAX_MEM_ALLOC_SIZE, 0x1010)   \
  X(kGlobalMemory, CL_DEVICE_GLOBAL_MEM_SIZE, 0x101F)           \
  X(kLocalMemory, CL_DEVICE_LOCAL_MEM_SIZE, 0x1023)             \
  X(kDeviceName, CL_DEVICE_NAME, 0x102B)                        \
  X(kDoubleSupport, CL_DEVICE_DOUBLE_FP_CONFIG, 0x1032)         \
  X(kSharesHostMemory, CL_DEVICE_HOST_UNIFIED_MEMORY, 0x1035)   \
  X(kFloatLanes, CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT, 0x103A)   \
  X(kDoubleLanes, CL_DEVICE_NATIVE_VECTOR_WIDTH_DOUBLE, 0x103B) \
  X(kContextPlatform, CL_CONTEXT_PLATFORM, 0x1084)              \
  X(kReadWrite, CL_MEM_READ_WRITE, 1)                           \
  X(kBuildLog, CL_PROGRAM_BUILD_LOG, 0x1183)                    \
  X(kKernelGroupSize, CL_KERNEL_WORK_GROUP_SIZE, 0x11B0)        \
  X(kKernelLocalMemory, CL_KERNEL_LOCAL_MEM_SIZE, 0x11B2)

// X(result, name, parameters)
#define HAWKES_OPENCL_FUNCTIONS(X)                                                            \
  X(Status, clGetPlatformIDs, (uint32_t, PlatformId*, uint32_t*))                             \
  X(Status, clGetPlatformInfo, (PlatformId, uint32_t, size_t, void*, size_t*))                \
  X(Status, clGetDeviceIDs, (PlatformId, uint64_t, uint32_t, DeviceId*, uint32_t*))           \
  X(Status, clGetDeviceInfo, (DeviceId, uint32_t, size_t, void*, size_t*))                    \
  X(ContextId, clCreateContext,                                                               \
    (const intptr_t*, uint32_t, const DeviceId*,                                              \
     void (*)(const char*, const void*, size_t, void*), void*, Status*))                      \
  X(QueueId, clCreateCommandQueue, (ContextId, DeviceId, uint64_t, Status*))                  \
  X(ProgramId, clCreateProgramWithSource,                                                     \
    (ContextId, uint32_t, const char**, const size_t*, Status*))                              \
  X(Status, clBuildProgram,                                                                   \
    (ProgramId, uint32_t, const DeviceId*, const char*, void (*)(ProgramId, void*), void*))   \
  X(Status, clGetProgramBuildInfo, (ProgramId, DeviceId, uint32_t, size_t, void*, size_t*))   \
  X(KernelId, clCreateKernel, (ProgramId, const char*, Status*))                              \
  X(Status, clGetKernelWorkGroupInfo, (KernelId, DeviceId, uint32_t, size_t, void*, size_t*)) \
  X(Status, clSetKernelArg, (KernelId, uint32_t, size_t, const void*))                        \
  X(MemoryId, clCreateBuffer, (ContextId, uint64_t, size_t, void*, Status*))                  \
  X(Status, clEnqueueWriteBuffer,                                                             \
    (QueueId, MemoryId, uint32_t, size_t, size_t, const void*, uint32_t, const EventId*,      \
     EventId*))                                                                               \
  X(Status, clEnqueueReadBuffer,                                                              \
    (QueueId, MemoryId, uint32_t, size_t, size_t, void*, uint32_t, const EventId*, EventId*)) \
  X(Status, clEnqueueNDRangeKernel,                                                           \
    (QueueId, KernelId, uint32_t, const size_t*, const size_t*, const size_t*, uint32_t,      \
     const EventId*, EventId*))                                                               \
  X(Status, clWaitForEvents, (uint32_t, const EventId*))                                      \
  X(Status, clReleaseEvent, (EventId))                                                        \
  X(Status, clReleaseMemObject, (MemoryId))                                                   \
  X(Status, clReleaseKernel, (KernelId))                                                      \
  X(Status, clReleaseProgram, (ProgramId))                                                    \
  X(Status, clReleaseCommandQueue, (QueueId))

#define HAWKES_DEFINE_CONSTANT(name, official, value) constexpr auto name = value;
HAWKES_OPENCL_CONSTANTS(HAWKES_DEFINE_CONSTANT)
#undef HAWKES_DEFINE_CONSTANT

struct Api {
#define HAWKES_DECLARE_FUNCTION(result, name, parameters) result(*name) parameters;
  HAWKES_OPENCL_FUNCTIONS(HAWKES_DECLARE_FUNCTION)
#undef HAWKES_DECLARE_FUNCTION
};

// The system's ICD loader, or the library that HAWKES_OPENCL_LIBRARY names. Null if there is none.
const Api* findApi();

// For code that holds a device, and so has a library.
inline const Api& api() { return *findApi(); }

// Asks for a string by the usual two calls. `query` takes (size, value, size returned).
template <class Query>
std::string queryText(Query query) {
  size_t size = 0;
  if (query(0, nullptr, &size) != kSuccess) return "";
  std::string text(size + 1, '\0');
  if (query(size, text.data(), nullptr) != kSuccess) return "";
  const std::string padding(" \n\0", 3);
  text.erase(text.find_last_not_of(padding) + 1);
  return text.erase(0, text.find_first_not_of(padding));
}

}  // namespace hawkes::opencl
