// An OpenCL library that passes every call on to the real one, but lies as the environment says.
// Each of these variables holds the digits of the devices that it applies to:
//   FAKE_GPU        is a large GPU, and so gets a GPU's layout of the kernels
//   FAKE_INTEGRATED shares the host's memory, if it is such a GPU
//   FAKE_EXCLUSIVE  allows one context, as in NVIDIA's exclusive compute mode
//   FAKE_OLD        cannot build the kernels, as with OpenCL C 1.1
//   FAKE_UNSAFE     builds them with unsafe maths
//   FAKE_NO_FP64    has no double precision
//   FAKE_FAILING    cannot start a kernel
// With FAKE_TRACE, each launch writes a line with its device to standard error.
#define _GNU_SOURCE
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int indexOf(cl_device_id device) {
  cl_platform_id platform;
  cl_device_id devices[10];
  clGetPlatformIDs(1, &platform, NULL);
  clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 10, devices, NULL);
  int index = 0;
  while (devices[index] != device) index++;
  return index;
}

static int applies(const char* variable, cl_device_id device) {
  const char* digits = getenv(variable);
  return digits && strchr(digits, '0' + indexOf(device));
}

cl_int clGetDeviceInfo(cl_device_id device, cl_device_info name, size_t size, void* value,
                       size_t* returned) {
  const cl_int status = REAL(clGetDeviceInfo)(device, name, size, value, returned);
  if (applies("FAKE_GPU", device)) {
    if (name == CL_DEVICE_TYPE) *(cl_device_type*)value = CL_DEVICE_TYPE_GPU;
    if (name == CL_DEVICE_MAX_COMPUTE_UNITS) *(cl_uint*)value = 60;
    if (name == CL_DEVICE_MAX_CLOCK_FREQUENCY) *(cl_uint*)value = 1700;
    if (name == CL_DEVICE_HOST_UNIFIED_MEMORY)
      *(cl_bool*)value = !!applies("FAKE_INTEGRATED", device);
  }
  if (name == CL_DEVICE_DOUBLE_FP_CONFIG && applies("FAKE_NO_FP64", device)) {
    *(cl_device_fp_config*)value = 0;
  }
  return status;
}

cl_context clCreateContext(const cl_context_properties* properties, cl_uint count,
                           const cl_device_id* devices,
                           void (*notify)(const char*, const void*, size_t, void*), void* data,
                           cl_int* status) {
  static int contexts[10];
  if (applies("FAKE_EXCLUSIVE", *devices) && contexts[indexOf(*devices)]++ > 0) {
    *status = CL_INVALID_DEVICE;
    return NULL;
  }
  return REAL(clCreateContext)(properties, count, devices, notify, data, status);
}

cl_int clBuildProgram(cl_program program, cl_uint count, const cl_device_id* devices,
                      const char* options, void (*notify)(cl_program, void*), void* data) {
  if (applies("FAKE_OLD", *devices)) return CL_BUILD_PROGRAM_FAILURE;
  char all[500];
  const char* added = applies("FAKE_UNSAFE", *devices) ? "-cl-fast-relaxed-math" : "";
  snprintf(all, sizeof all, "%s %s", options, added);
  return REAL(clBuildProgram)(program, count, devices, all, notify, data);
}

cl_int clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint dimensions,
                              const size_t* offset, const size_t* items, const size_t* groupSize,
                              cl_uint waitCount, const cl_event* waitList, cl_event* event) {
  cl_device_id device;
  clGetCommandQueueInfo(queue, CL_QUEUE_DEVICE, sizeof device, &device, NULL);
  if (applies("FAKE_FAILING", device)) return CL_OUT_OF_RESOURCES;
  if (getenv("FAKE_TRACE")) fprintf(stderr, "launch on %d\n", indexOf(device));
  return REAL(clEnqueueNDRangeKernel)(queue, kernel, dimensions, offset, items, groupSize,
                                      waitCount, waitList, event);
}
