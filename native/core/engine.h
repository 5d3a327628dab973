#pragma once

#include <atomic>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/query.h"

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

// A back end. One thread makes, calls and destroys it. A result depends on the events and the
// arguments alone, never on earlier calls, so that resumed runs repeat their draws.
class Engine {
 public:
  virtual ~Engine() = default;
  virtual std::string hardware() const = 0;
  virtual Score score(const Query& query) = 0;
  virtual void setLocations(const std::vector<double>& x, const std::vector<double>& y) = 0;
  // As many events as before, in the same window.
  virtual void setEvents(const Events& events) = 0;
};

}  // namespace hawkes
