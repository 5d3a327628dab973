#include "core/thread_pool.h"

#include <algorithm>
#include <utility>

namespace hawkes {

ThreadPool::ThreadPool(size_t threads, const Cancellation& cancellation)
    : cancellation_(cancellation) {
  try {
    for (size_t thread = 1; thread < threads; thread++) {
      helpers_.emplace_back([this, thread] { serve(thread); });
    }
  } catch (...) {
    stop();
    throw;
  }
}

ThreadPool::~ThreadPool() { stop(); }

void ThreadPool::stop() {
  {
    std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  workArrived_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void ThreadPool::forEach(size_t count, const Task& task) {
  std::unique_lock lock(mutex_);
  task_ = &task;
  taskCount_ = count;
  nextTask_ = 0;
  lock.unlock();
  if (count > 1) workArrived_.notify_all();
  takeTasks(0);
  lock.lock();
  helperFinished_.wait(lock, [this] { return busyHelpers_ == 0; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void ThreadPool::forRanges(size_t count, size_t length, const RangeTask& task) {
  forEach(rangeCount(count, length), [&](size_t range, size_t) {
    task(range * length, std::min(count, (range + 1) * length));
  });
}

void ThreadPool::serve(size_t thread) {
  std::unique_lock lock(mutex_);
  for (;;) {
    workArrived_.wait(lock, [this] { return stopping_ || nextTask_ < taskCount_; });
    if (stopping_) return;
    busyHelpers_++;
    lock.unlock();
    takeTasks(thread);
    lock.lock();
    if (--busyHelpers_ == 0) helperFinished_.notify_one();
  }
}

void ThreadPool::takeTasks(size_t thread) {
  try {
    for (size_t task = nextTask_++; task < taskCount_; task = nextTask_++) {
      cancellation_.throwIfRequested();
      (*task_)(task, thread);
    }
  } catch (...) {
    std::lock_guard lock(mutex_);
    if (!failure_) failure_ = std::current_exception();
    nextTask_ = taskCount_;
  }
}

}  // namespace hawkes
