#pragma once

#include <functional>
#include <memory>
#include <string>

#include "core/event_pass.h"

namespace hawkes {

// A back end's way to the sums T of its shard's events. It hands them to the pass, and sums again
// those whose error the pass finds too large. Its events are sorted by time.
class Summer {
 public:
  virtual ~Summer() = default;
  virtual std::string hardware() const = 0;
  virtual Totals score(const EventPass& pass) = 0;
  virtual void setEvents(const Events& events) = 0;
  virtual void setLocations(const Numbers& x, const Numbers& y) = 0;
  virtual void forgetSums() {}

  // Whether the smoothed count is to be summed over all pairs too. The shards then take the events
  // in turns.
  virtual bool smoothsAllPairs() const { return false; }
};

// The workspace outlives the summer.
using MakeSummer = std::function<std::unique_ptr<Summer>(Workspace&, const Events&)>;

}  // namespace hawkes
