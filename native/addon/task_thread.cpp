#include "addon/task_thread.h"

#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <new>
#include <string>
#include <thread>

namespace hawkes::addon {
namespace {

using Clock = std::chrono::steady_clock;

// Waking the thread and hearing back cost a good part of a task that is as brief as this.
constexpr std::chrono::milliseconds kBrief{2};
// A reply by way of the thread lets the event loop see to its timers and signals.
constexpr std::chrono::milliseconds kLongestWithoutLoop{50};

struct Call {
  Napi::Promise::Deferred promise;
  std::function<Reply()> task;
  Reply reply;  // Empty if the task failed.
  std::string failure;
  bool inputAtFault = false;
  Clock::duration took{};
};

void perform(Call& call, const Cancellation& cancellation) {
  const Clock::time_point start = Clock::now();
  try {
    cancellation.throwIfRequested();
    call.reply = call.task();
  } catch (const InputError& error) {
    call.failure = error.what();
    call.inputAtFault = true;
  } catch (const std::bad_alloc&) {
    call.failure = "Out of memory. Use fewer events, or fewer chains at once.";
  } catch (const std::exception& error) {
    call.failure = error.what();
  }
  call.task = nullptr;
  call.took = Clock::now() - start;
}

void settle(Napi::Env env, const Call& call) {
  if (call.reply) return call.promise.Resolve(call.reply(env));
  Napi::Error error = Napi::Error::New(env, call.failure);
  if (call.inputAtFault) error.Set("name", "InputError");
  call.promise.Reject(error.Value());
}

}  // namespace

struct TaskThread::State {
  static void deliver(Napi::Env env, Napi::Function, State* state, Call* finished) {
    const std::unique_ptr<Call> call(finished);
    if (!env) return;  // The environment has ended, and the state may be gone.
    if (--state->callsInFlight == 0) state->replies.Unref(env);
    state->wasBrief = call->took < kBrief;
    state->lastReply = Clock::now();
    try {
      settle(env, *call);
    } catch (const Napi::Error& error) {
      error.ThrowAsJavaScriptException();
    }
  }

  void serve() {
    bool environmentAlive = true;
    while (environmentAlive) {
      std::unique_ptr<Call> call = nextCall();
      if (!call) break;
      perform(*call, *cancellation);
      environmentAlive = replies.NonBlockingCall(call.get()) == napi_ok;
      if (environmentAlive) call.release();
    }
    atEnd();
    if (environmentAlive) replies.Release();
  }

  std::unique_ptr<Call> nextCall() {
    std::unique_lock lock(mutex);
    changed.wait(lock, [this] { return stopping || !queue.empty(); });
    if (queue.empty()) return nullptr;
    std::unique_ptr<Call> call = std::move(queue.front());
    queue.pop_front();
    return call;
  }

  void stop() {
    cancellation->request();
    std::lock_guard lock(mutex);
    stopping = true;
    changed.notify_one();
  }

  std::shared_ptr<Cancellation> cancellation;
  std::function<void()> atEnd;
  Napi::TypedThreadSafeFunction<State, Call, deliver> replies;
  size_t callsInFlight = 0;  // While there are none, the thread does not keep Node alive.
  bool wasBrief = false;     // The last task.
  Clock::time_point lastReply;
  std::thread thread;
  std::mutex mutex;
  std::condition_variable changed;
  std::deque<std::unique_ptr<Call>> queue;
  bool stopping = false;
};

TaskThread::TaskThread(Napi::Env env, std::shared_ptr<Cancellation> cancellation,
                       std::function<void()> atEnd)
    : state_(std::make_shared<State>()) {
  state_->cancellation = std::move(cancellation);
  state_->atEnd = std::move(atEnd);
  // Node calls this once the thread has ended, or when the environment does.
  const auto join = [state = state_](Napi::Env, void*, State*) {
    state->stop();
    if (state->thread.joinable()) state->thread.join();
  };
  state_->replies = decltype(state_->replies)::New(env, "hawkes", 0, 1, state_.get(), join);
  state_->replies.Unref(env);
  state_->thread = std::thread(&State::serve, state_.get());
}

Napi::Promise TaskThread::run(Napi::Env env, std::function<Reply()> task, bool isSmall) {
  state_->cancellation->throwIfRequested();
  const auto promise = Napi::Promise::Deferred::New(env);
  Call call{promise, std::move(task), {}, {}};
  if (isSmall && state_->callsInFlight == 0 && state_->wasBrief &&
      Clock::now() - state_->lastReply < kLongestWithoutLoop) {
    perform(call, *state_->cancellation);
    state_->wasBrief = call.took < kBrief;
    settle(env, call);
    return promise.Promise();
  }
  if (state_->callsInFlight++ == 0) state_->replies.Ref(env);
  {
    std::lock_guard lock(state_->mutex);
    state_->queue.push_back(std::make_unique<Call>(std::move(call)));
  }
  state_->changed.notify_one();
  return promise.Promise();
}

void TaskThread::stop() { state_->stop(); }

}  // namespace hawkes::addon
