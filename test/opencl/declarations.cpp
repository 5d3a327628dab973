// Compiles only if our declarations of OpenCL are those of Khronos's headers.
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

#include <type_traits>

#include "opencl/api.h"

using namespace hawkes::opencl;

#define CHECK_CONSTANT(name, official, value) static_assert(name == official, #official);
HAWKES_OPENCL_CONSTANTS(CHECK_CONSTANT)

#define CHECK_FUNCTION(result, name, parameters) \
  static_assert(std::is_same_v<decltype(Api::name), decltype(&::name)>, #name);
HAWKES_OPENCL_FUNCTIONS(CHECK_FUNCTION)
