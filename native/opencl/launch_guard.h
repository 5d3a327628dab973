#pragma once

#include <cstddef>
#include <map>
#include <mutex>
#include <shared_mutex>
#include <string>

namespace hawkes::opencl {

// PoCL 3.1 loads a kernel afresh for any launch wider than all before it. If another launch of that
// kernel is running, it then miscounts the two copies' users and aborts the process. So on PoCL,
// such a launch runs alone.
class LaunchGuard {
 public:
  // `kernel` tells apart whatever PoCL compiles separately. A thread holds one guard at a time.
  LaunchGuard(const std::string& kernel, size_t width) {
    // A launch that waits to be alone holds the others up here, or it might wait for ever.
    const std::lock_guard turn(state().queue);
    if (covers(kernel, width)) {
      together_ = std::shared_lock(state().running);
    } else {
      alone_ = std::unique_lock(state().running);
      state().widestLaunch[kernel] = width;
    }
  }

  bool isAlone() const { return alone_.owns_lock(); }

  // Whether this launch may run beside others, and so under a guard that is already held.
  bool covers(const std::string& kernel, size_t width) const {
    const auto widest = state().widestLaunch.find(kernel);
    return widest != state().widestLaunch.end() && width <= widest->second;
  }

 private:
  struct State {
    std::mutex queue;
    std::shared_mutex running;
    std::map<std::string, size_t> widestLaunch;  // Changed only while both locks are held.
  };

  static State& state() {
    static State& shared = *new State;  // Never destroyed: launches may outlast main().
    return shared;
  }

  std::unique_lock<std::shared_mutex> alone_;
  std::shared_lock<std::shared_mutex> together_;
};

}  // namespace hawkes::opencl
