#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "core/errors.h"

namespace hawkes {

// Runs numbered tasks on a fixed set of threads, the caller's among them. Which thread takes which
// task varies, so tasks write to places of their own and the caller adds those up in order.
class ThreadPool {
 public:
  using Task = std::function<void(size_t task, size_t thread)>;
  using RangeTask = std::function<void(size_t begin, size_t end)>;

  ThreadPool(size_t threads, const Cancellation& cancellation);
  ~ThreadPool();

  size_t size() const { return helpers_.size() + 1; }

  // Returns when all have run, or rethrows the first failure. Tasks must not call the pool.
  void forEach(size_t count, const Task& task);

  // Covers [0, count) with ranges that start at multiples of `length`.
  void forRanges(size_t count, size_t length, const RangeTask& task);

 private:
  void serve(size_t thread);
  void takeTasks(size_t thread);
  void stop();

  const Cancellation& cancellation_;
  std::vector<std::thread> helpers_;
  std::mutex mutex_;
  std::condition_variable workArrived_, helperFinished_;
  const Task* task_ = nullptr;
  size_t taskCount_ = 0;
  std::atomic<size_t> nextTask_{0};
  size_t busyHelpers_ = 0;
  bool stopping_ = false;
  std::exception_ptr failure_;
};

constexpr size_t rangeCount(size_t count, size_t length) { return (count + length - 1) / length; }

}  // namespace hawkes
