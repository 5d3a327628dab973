#include "opencl/api.h"

#include <dlfcn.h>

#include <cstdlib>
#include <optional>

namespace hawkes::opencl {
namespace {

#ifdef __APPLE__
constexpr char kSystemLibrary[] = "/System/Library/Frameworks/OpenCL.framework/OpenCL";
#else
constexpr char kSystemLibrary[] = "libOpenCL.so.1";
#endif

std::optional<Api> load() {
  const char* chosen = std::getenv("HAWKES_OPENCL_LIBRARY");
  // Never closed: drivers keep threads of their own.
  void* library = dlopen(chosen && *chosen ? chosen : kSystemLibrary, RTLD_NOW | RTLD_LOCAL);
  if (!library) return std::nullopt;
  Api api;
#define HAWKES_LOAD_FUNCTION(result, name, parameters)                    \
  api.name = reinterpret_cast<decltype(api.name)>(dlsym(library, #name)); \
  if (!api.name) return std::nullopt;
  HAWKES_OPENCL_FUNCTIONS(HAWKES_LOAD_FUNCTION)
#undef HAWKES_LOAD_FUNCTION
  return api;
}

}  // namespace

const Api* findApi() {
  static const std::optional<Api> loaded = load();
  return loaded ? &*loaded : nullptr;
}

}  // namespace hawkes::opencl
