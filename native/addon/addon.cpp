// The addon's `Engine` class. Its types are declared in src/engine/addon.ts.
#include <napi.h>

#include <memory>

#include "addon/backends.h"
#include "addon/convert.h"
#include "addon/task_thread.h"

namespace hawkes::addon {
namespace {

class EngineHandle : public Napi::ObjectWrap<EngineHandle> {
 public:
  static Napi::Function define(Napi::Env env) {
    return DefineClass(env, "Engine",
                       {InstanceMethod<&EngineHandle::open>("open"),
                        InstanceMethod<&EngineHandle::evaluate>("evaluate"),
                        InstanceMethod<&EngineHandle::intensities>("intensities"),
                        InstanceMethod<&EngineHandle::setLocations>("setLocations"),
                        InstanceMethod<&EngineHandle::dispose>("dispose")});
  }

  explicit EngineHandle(const Napi::CallbackInfo& info)
      : ObjectWrap(info),
        thread_(info.Env(), cancellation_, [holder = holder_] { holder->engine.reset(); }) {}

 private:
  // Touched only by the task thread, which may outlive this handle.
  struct Holder {
    Engine& opened() const {
      if (!engine) throw std::logic_error("The engine is not open.");
      return *engine;
    }
    std::unique_ptr<Engine> engine;
  };

  struct Locations {
    std::vector<double> x, y;
  };

  Napi::Value open(const Napi::CallbackInfo& info) {
    if (eventCount_ > 0) throw std::logic_error("The engine is open already.");
    Problem problem = readProblem(info[0].As<Napi::Object>());
    EngineFactory factory = readEngineSettings(info[1].As<Napi::Object>());
    eventCount_ = problem.t.size();
    return thread_.run(info.Env(),
                       [holder = holder_, cancellation = cancellation_, factory,
                        problem = std::move(problem)]() mutable -> Reply {
                         holder->engine = factory(std::move(problem), *cancellation);
                         return [hardware = holder->engine->hardware()](Napi::Env env) {
                           return Napi::String::New(env, hardware);
                         };
                       });
  }

  Napi::Value evaluate(const Napi::CallbackInfo& info) {
    const Parameters parameters = readParameters(info[0].As<Napi::Object>());
    const Request request{info[1].ToBoolean(), info[2].ToBoolean()};
    return thread_.run(info.Env(), [holder = holder_, parameters, request]() -> Reply {
      return [evaluation = holder->opened().evaluate(parameters, request), request](Napi::Env env) {
        return toObject(env, evaluation, request.gradient);
      };
    });
  }

  Napi::Value intensities(const Napi::CallbackInfo& info) {
    const Parameters parameters = readParameters(info[0].As<Napi::Object>());
    return thread_.run(info.Env(), [holder = holder_, parameters]() -> Reply {
      return [intensities = holder->opened().intensities(parameters)](Napi::Env env) {
        return toObject(env, intensities);
      };
    });
  }

  Napi::Value setLocations(const Napi::CallbackInfo& info) {
    // Fresh memory for every redraw would cost more in page faults than the copy itself.
    if (locations_.use_count() != 1) locations_ = std::make_shared<Locations>();
    copyColumn(info[0], eventCount_, locations_->x);
    copyColumn(info[1], eventCount_, locations_->y);
    return thread_.run(info.Env(), [holder = holder_, locations = locations_]() -> Reply {
      holder->opened().setLocations(locations->x, locations->y);
      return [](Napi::Env env) { return env.Undefined(); };
    });
  }

  void dispose(const Napi::CallbackInfo&) { thread_.stop(); }

  std::shared_ptr<Cancellation> cancellation_ = std::make_shared<Cancellation>();
  std::shared_ptr<Holder> holder_ = std::make_shared<Holder>();
  std::shared_ptr<Locations> locations_;
  size_t eventCount_ = 0;
  TaskThread thread_;
};

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  exports.Set("Engine", EngineHandle::define(env));
  exportHardwareQueries(env, exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(hawkes, initialise)

}  // namespace hawkes::addon
