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
  // `kernel` tells apart whatever PoCL compiles separately.
  LaunchGuard(const std::string& kernel, size_t width) {
    static State& state = *new State;  // Never destroyed: launches may outlast main().
    // A launch that waits to be alone holds the others up here, or it might wait for ever.
    const std::lock_guard turn(state.queue);
    size_t& widest = state.widestLaunch[kernel];
    if (width > widest) {
      alone_ = std::unique_lock(state.running);
      widest = width;
    } else {
      together_ = std::shared_lock(state.running);
    }
  }

 private:
  struct State {
    std::mutex queue;
    std::shared_mutex running;
    std::map<std::string, size_t> widestLaunch;
  };

  std::unique_lock<std::shared_mutex> alone_;
  std::shared_lock<std::shared_mutex> together_;
};

}  // namespace hawkes::opencl
