#include "opencl/programs.h"

#include <algorithm>
#include <map>

namespace hawkes::opencl {
namespace {

struct Context {
  ContextId id = nullptr;
  std::map<std::string, ProgramId> programs;  // By options and source.
};

ContextId openContext(const Device& device) {
  Status status = kSuccess;
  const intptr_t properties[] = {kContextPlatform, reinterpret_cast<intptr_t>(device.platformId),
                                 0};
  const ContextId id = api().clCreateContext(properties, 1, &device.id, nullptr, nullptr, &status);
  device.check(status, "open a context");
  return id;
}

ProgramId build(const Device& device, ContextId context, const std::string& source,
                const std::string& options) {
  Status status = kSuccess;
  const char* text = source.c_str();
  Owned<ProgramId> program(api().clCreateProgramWithSource(context, 1, &text, nullptr, &status),
                           api().clReleaseProgram);
  device.check(status, "take the kernel's source");
  status = api().clBuildProgram(program.get(), 1, &device.id, options.c_str(), nullptr, nullptr);
  if (status == kSuccess) return program.release();

  std::string log = queryText([&](auto... rest) {
    return api().clGetProgramBuildInfo(program.get(), device.id, kBuildLog, rest...);
  });
  std::replace(log.begin(), log.end(), '\n', ' ');
  device.fail("could not build the kernel (error " + std::to_string(status) + ": " +
              log.substr(0, 300) + ")");
}

}  // namespace

Program findProgram(const Device& device, const std::string& source, const std::string& options) {
  // Never destroyed, since engines' threads may still run while the process exits.
  static auto& contexts = *new std::map<size_t, Context>;
  Context& context = contexts[device.index];
  if (!context.id) context.id = openContext(device);
  ProgramId& program = context.programs[options + source];
  if (!program) program = build(device, context.id, source, options);
  return {context.id, program};
}

}  // namespace hawkes::opencl
