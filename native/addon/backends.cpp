#include "addon/backends.h"

#include <string>

#include "cpu/cpu_engine.h"
#include "cpu/instruction_sets.h"

namespace hawkes::addon {
namespace {

std::string text(Napi::Object object, const char* key) {
  const Napi::Value value = object.Get(key);
  return value.IsUndefined() ? "" : value.As<Napi::String>().Utf8Value();
}

Napi::Value instructionSets(const Napi::CallbackInfo& info) {
  Napi::Array names = Napi::Array::New(info.Env());
  for (const cpu::Kernels* kernels : cpu::availableKernels()) {
    names.Set(names.Length(), kernels->name);
  }
  return names;
}

}  // namespace

EngineFactory readEngineSettings(Napi::Object given) {
  cpu::Settings settings;
  settings.method = text(given, "method") == "dense" ? Method::kDense : Method::kFast;
  settings.precision =
      text(given, "precision") == "double" ? Precision::kDouble : Precision::kSingle;
  settings.threads = given.Get("threads").As<Napi::Number>().Uint32Value();
  settings.instructionSet = text(given, "instructionSet");
  return [settings](Problem problem, const Cancellation& cancellation) {
    return cpu::makeEngine(std::move(problem), settings, cancellation);
  };
}

void exportHardwareQueries(Napi::Env env, Napi::Object exports) {
  exports.Set("instructionSets", Napi::Function::New(env, instructionSets));
}

}  // namespace hawkes::addon
