#pragma once

#include <napi.h>

#include <functional>
#include <memory>

#include "core/errors.h"

namespace hawkes::addon {

// Makes a promise's value, back on the JavaScript thread.
using Reply = std::function<Napi::Value(Napi::Env)>;

// Runs native work in order on a thread of its own. Node's shared pool has four threads, which
// many chains would queue for, and which file writes need.
class TaskThread {
 public:
  // `atEnd` runs on the thread, after the last task.
  TaskThread(Napi::Env env, std::shared_ptr<Cancellation> cancellation,
             std::function<void()> atEnd);
  ~TaskThread() { stop(); }

  // The promise is rejected with whatever the task throws. A task that `isSmall` can never take
  // long, and may run at once on the caller's thread.
  Napi::Promise run(Napi::Env env, std::function<Reply()> task, bool isSmall = false);

  // Cancels the tasks and lets the thread end, without waiting for it.
  void stop();

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace hawkes::addon
