// The MPI addon's face. Its types are declared in src/cluster/mpi.ts.
#include <napi.h>

#include <functional>
#include <thread>

#include "exchange.h"

namespace hawkes::mpi {
namespace {

// Passes the exchange's news on to the JavaScript thread.
class Bridge : public Listener {
 public:
  explicit Bridge(Napi::Object events)
      : events_(Napi::Persistent(events)),
        calls_(Napi::ThreadSafeFunction::New(events.Env(), Napi::Function(), "hawkes-mpi", 0, 1,
                                             [this](Napi::Env) { detach(); })) {
    calls_.Unref(events.Env());
  }

  void onStart(int rank, int size) override {
    emit("onStart", [=](Napi::Env env) -> Arguments {
      return {Napi::Number::New(env, rank), Napi::Number::New(env, size)};
    });
  }

  void onMessage(int from, Bytes message) override {
    emit("onMessage", [from, message = std::move(message)](Napi::Env env) -> Arguments {
      return {Napi::Number::New(env, from),
              Napi::Buffer<uint8_t>::Copy(env, message.data(), message.size())};
    });
  }

  void onFailure(int rank, std::string reason) override {
    emit("onFailure", [=](Napi::Env env) -> Arguments {
      return {Napi::Number::New(env, rank), Napi::String::New(env, reason)};
    });
  }

  void onEnd() override {
    emit("onEnd", [](Napi::Env) { return Arguments{}; });
  }

  Exchange exchange{*this};

 private:
  using Arguments = std::vector<napi_value>;

  void emit(const char* name, std::function<Arguments(Napi::Env)> arguments) {
    std::lock_guard lock(mutex_);
    if (detached_) return;
    calls_.NonBlockingCall(
        [this, name, arguments = std::move(arguments)](Napi::Env env, Napi::Function) {
          events_.Get(name).As<Napi::Function>().Call(arguments(env));
        });
  }

  // Node is ending, and will free what `emit` uses.
  void detach() {
    std::lock_guard lock(mutex_);
    detached_ = true;
  }

  Napi::ObjectReference events_;
  Napi::ThreadSafeFunction calls_;
  std::mutex mutex_;
  bool detached_ = false;
};

// Never freed, since its thread may be inside MPI when the process exits.
Bridge* bridge = nullptr;

Exchange& startedExchange(Napi::Env env) {
  if (!bridge) throw Napi::Error::New(env, "MPI has not been started.");
  return bridge->exchange;
}

void start(const Napi::CallbackInfo& info) {
  if (bridge) throw Napi::Error::New(info.Env(), "MPI can start only once in a process.");
  bridge = new Bridge(info[0].As<Napi::Object>());
  std::thread([] { bridge->exchange.run(); }).detach();
}

void send(const Napi::CallbackInfo& info) {
  const int to = info[0].As<Napi::Number>();
  const auto bytes = info[1].As<Napi::Uint8Array>();
  startedExchange(info.Env()).send(to, Bytes(bytes.Data(), bytes.Data() + bytes.ByteLength()));
}

void stop(const Napi::CallbackInfo& info) { startedExchange(info.Env()).stop(info[0].ToBoolean()); }

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  exports.Set("start", Napi::Function::New(env, start));
  exports.Set("send", Napi::Function::New(env, send));
  exports.Set("stop", Napi::Function::New(env, stop));
  return exports;
}

}  // namespace

NODE_API_MODULE(hawkes_mpi, initialise)

}  // namespace hawkes::mpi
