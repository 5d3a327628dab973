#include "addon/backends.h"

#include <string>

#include "cohorts/summer.h"
#include "cpu/instruction_sets.h"
#include "cpu/sweep_summer.h"
#include "opencl/devices.h"
#include "opencl/summers.h"
#include "tails/summer.h"

namespace hawkes::addon {
namespace {

std::string text(Napi::Object object, const char* key) {
  const Napi::Value value = object.Get(key);
  return value.IsUndefined() ? "" : value.As<Napi::String>().Utf8Value();
}

uint32_t count(Napi::Object object, const char* key) {
  return object.Get(key).As<Napi::Number>().Uint32Value();
}

Napi::Value instructionSets(const Napi::CallbackInfo& info) {
  Napi::Array names = Napi::Array::New(info.Env());
  for (const cpu::Kernels* kernels : cpu::availableKernels()) {
    names.Set(names.Length(), kernels->name);
  }
  return names;
}

Napi::Object toObject(Napi::Env env, const opencl::Device& device) {
  Napi::Object result = Napi::Object::New(env);
  result.Set("index", static_cast<double>(device.index));
  result.Set("name", device.name);
  result.Set("platform", device.platform);
  result.Set("type", device.type);
  result.Set("vendor", device.vendor);
  result.Set("units", static_cast<double>(device.computeUnits));
  result.Set("megahertz", device.megahertz);
  result.Set("memory", static_cast<double>(device.memory));
  result.Set("integrated", device.sharesHostMemory);
  result.Set("fp64", device.hasDouble);
  return result;
}

// Starts the drivers off the JavaScript thread.
class DeviceSearch final : public Napi::AsyncWorker {
 public:
  static Napi::Value start(const Napi::CallbackInfo& info) {
    auto* search = new DeviceSearch(info.Env());  // It deletes itself when it is done.
    search->Queue();
    return search->promise_.Promise();
  }

 private:
  explicit DeviceSearch(Napi::Env env) : AsyncWorker(env), promise_(env) {}

  void Execute() override { opencl::listDevices(); }

  void OnOK() override {
    Napi::Array devices = Napi::Array::New(Env());
    for (const opencl::Device& device : opencl::listDevices()) {
      devices.Set(devices.Length(), toObject(Env(), device));
    }
    promise_.Resolve(devices);
  }

  void OnError(const Napi::Error& error) override { promise_.Reject(error.Value()); }

  Napi::Promise::Deferred promise_;
};

}  // namespace

bool isOnDevice(Napi::Object settings) { return text(settings, "backend") == "opencl"; }

Settings readSettings(Napi::Object given) {
  Settings settings;
  settings.method = text(given, "method") == "dense" ? Method::kDense : Method::kFast;
  settings.precision =
      text(given, "precision") == "double" ? Precision::kDouble : Precision::kSingle;
  settings.threads = count(given, "threads");
  settings.instructionSet = text(given, "instructionSet");
  if (!isOnDevice(given)) return settings;
  const auto part = given.Get("part").As<Napi::Object>();
  settings.part = {count(part, "index"), count(part, "count")};
  if (settings.part.index >= settings.part.count) throw std::logic_error("There is no such part.");
  return settings;
}

MakeSummer chooseSummer(Napi::Object given, const ProblemShape& shape) {
  if (!isOnDevice(given)) {
    if (shape.needsCohorts) return cohorts::makeSummer;
    return shape.hasHeavyTails ? tails::makeSummer : cpu::makeSweepSummer;
  }
  const auto make = shape.needsCohorts    ? opencl::makeCohortSummer
                    : shape.hasHeavyTails ? opencl::makeTailsSummer
                                          : opencl::makeSweepSummer;
  const opencl::DeviceChoice device{count(given, "device"), text(given, "source")};
  return
      [=](Workspace& workspace, const Events& events) { return make(workspace, events, device); };
}

void exportHardwareQueries(Napi::Env env, Napi::Object exports) {
  exports.Set("instructionSets", Napi::Function::New(env, instructionSets));
  exports.Set("listDevices", Napi::Function::New(env, DeviceSearch::start));
}

}  // namespace hawkes::addon
