// The addon's class of engine. Its type is declared in src/engine/addon.ts.
#include <napi.h>

#include <memory>

#include "addon/backends.h"
#include "addon/convert.h"
#include "addon/task_thread.h"
#include "core/freed_memory.h"
#include "counts/count_engine.h"

namespace hawkes::addon {
namespace {

// Even all the pairs of so many take the CPU only some milliseconds.
constexpr size_t kFewEvents = 2000;

Napi::Value nothing(Napi::Env env) { return env.Undefined(); }

// An engine, and the thread on which it is made and destroyed, and mostly called.
class EngineHandle : public Napi::ObjectWrap<EngineHandle> {
 public:
  static Napi::Function define(Napi::Env env) {
    return DefineClass(
        env, "Engine",
        {InstanceMethod<&EngineHandle::open>("open"), InstanceMethod<&EngineHandle::score>("score"),
         InstanceMethod<&EngineHandle::setEvents>("setEvents"),
         InstanceMethod<&EngineHandle::setLocations>("setLocations"),
         InstanceMethod<&EngineHandle::dispose>("dispose")});
  }

  explicit EngineHandle(const Napi::CallbackInfo& info)
      : ObjectWrap(info),
        thread_(info.Env(), cancellation_, [holder = holder_] { close(*holder); }) {}

 private:
  static void close(std::unique_ptr<Engine>& engine) {
    constexpr size_t kEventsWorthReturning = 100'000;
    const bool isLarge = engine && engine->size() >= kEventsWorthReturning;
    engine.reset();
    if (isLarge) returnFreedMemory();
  }

  // Resolves to a description of the hardware.
  Napi::Value open(const Napi::CallbackInfo& info) {
    if (shape_.events > 0) throw std::logic_error("The engine is open already.");
    const auto settings = info[1].As<Napi::Object>();
    const auto problem = std::make_shared<Problem>(readProblem(info[0].As<Napi::Object>(), shape_));
    isSmall_ = shape_.events <= kFewEvents && !isOnDevice(settings);
    return thread_.run(info.Env(),
                       [holder = holder_, cancellation = cancellation_, problem,
                        makeSummer = chooseSummer(settings, shape_),
                        settings = readSettings(settings)]() -> Reply {
                         *holder = std::make_unique<Engine>(std::move(*problem), settings,
                                                            makeSummer, *cancellation);
                         return [hardware = (*holder)->hardware()](Napi::Env env) {
                           return Napi::String::New(env, hardware);
                         };
                       });
  }

  Napi::Value score(const Napi::CallbackInfo& info) {
    Query query = readQuery(info[0].As<Napi::Object>(), shape_);
    return run(info.Env(), [query = std::move(query)](Engine& engine) -> Reply {
      const auto score = std::make_shared<Score>(engine.score(query));
      return [score, query](Napi::Env env) { return toObject(env, *score, query); };
    });
  }

  Napi::Value setLocations(const Napi::CallbackInfo& info) {
    const auto events = roomForEvents();
    copyColumn(info[0], shape_.events, events->x);
    copyColumn(info[1], shape_.events, events->y);
    return run(info.Env(), [events](Engine& engine) -> Reply {
      engine.setLocations(events->x, events->y);
      return nothing;
    });
  }

  Napi::Value setEvents(const Napi::CallbackInfo& info) {
    const auto events = roomForEvents();
    copyEvents(info[0].As<Napi::Object>(), shape_, *events);
    return run(info.Env(), [events](Engine& engine) -> Reply {
      engine.setEvents(*events);
      return nothing;
    });
  }

  void dispose(const Napi::CallbackInfo&) { thread_.stop(); }

  // The task takes the engine, and returns a Reply.
  template <class Task>
  Napi::Value run(Napi::Env env, Task task) {
    return thread_.run(
        env,
        [holder = holder_, task = std::move(task)]() -> Reply {
          if (!*holder) throw std::logic_error("The engine is not open.");
          return task(**holder);
        },
        isSmall_);
  }

  // Fresh memory for every call would cost more in page faults than the copy itself, so a call's
  // events go where the last one's were, unless that call is running or the events are many.
  std::shared_ptr<Events> roomForEvents() {
    if (shape_.events > kManyEvents) return std::make_shared<Events>();
    if (events_.use_count() != 1) events_ = std::make_shared<Events>();
    return events_;
  }

  ProblemShape shape_;
  bool isSmall_ = false;
  std::shared_ptr<Events> events_;
  std::shared_ptr<Cancellation> cancellation_ = std::make_shared<Cancellation>();
  // Touched only by tasks, whose thread may outlive this object.
  std::shared_ptr<std::unique_ptr<Engine>> holder_ = std::make_shared<std::unique_ptr<Engine>>();
  TaskThread thread_;
};

// Takes a problem with a boundary, sigma_x and any q, and gives each event's share inside the
// boundary.
Napi::Value sharesInside(const Napi::CallbackInfo& info) {
  ProblemShape shape;
  Problem problem = readProblem(info[0].As<Napi::Object>(), shape);
  Query query;
  query.kernel.sigmaX = info[1].ToNumber();
  if (!info[2].IsUndefined()) query.kernel.q = info[2].ToNumber();
  const Cancellation never;
  Workspace workspace(std::move(problem.terms), Settings(), never);
  edge::Edge edge(workspace);
  edge.setEvents(problem.events);
  const edge::Shares& shares = edge.sharesInside(query);
  auto column = Napi::Float64Array::New(info.Env(), shares.size());
  for (size_t j = 0; j < shares.size(); j++) column[j] = shares[j].value;
  return column;
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  exports.Set("Engine", EngineHandle::define(env));
  exports.Set("CountEngine", counts::defineCountEngine(env));
  exports.Set("sharesInside", Napi::Function::New(env, sharesInside));
  exportHardwareQueries(env, exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(hawkes, initialise)

}  // namespace hawkes::addon
