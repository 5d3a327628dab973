#pragma once

#include <atomic>
#include <stdexcept>

namespace hawkes {

// The user's choice is at fault. It reaches JavaScript as an InputError.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Lets another thread stop an engine, which checks it at least every second or so.
class Cancellation {
 public:
  void request() { requested_ = true; }
  void throwIfRequested() const {
    if (requested_) throw std::runtime_error("The likelihood was disposed of.");
  }

 private:
  std::atomic<bool> requested_{false};
};

}  // namespace hawkes
