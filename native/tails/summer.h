#pragma once

#include <optional>

#include "core/summer.h"
#include "tails/error_control.h"

namespace hawkes::tails {

// What the back ends share. Each says which targets are its own, and which passes to try on them.
class SummerBase : public Summer {
 public:
  SummerBase(Workspace& workspace, const Events& events)
      : workspace_(workspace), events_(events), density_(events.density) {}

  Totals score(const EventPass& pass) final;
  void setEvents(const Events& events) final;
  void setLocations(const Numbers& x, const Numbers& y) final {
    setEvents({events_.t, x, y, density_});
  }

 protected:
  virtual Ids takeShard(const Ids& targets) const = 0;
  virtual Ladder ladderFor(const Job& job) = 0;
  virtual void forgetEvents() {}

  Job jobFor(const Catalogue& events, const TriggerQuery& query);
  bool triesFloats(const Job& job) const;

  Workspace& workspace_;
  Catalogue events_;
  Numbers density_;
  std::optional<Ids> targets_;

 private:
  void describe(const EventPass& pass);

  Rows rows_;
  TriggerQuery query_;  // Only so that its memory serves again.
};

// The CPU's passes for the fast method.
Ladder fastLadder(const Job& job, bool triesFloats);

// On the CPU, for any kernel.
std::unique_ptr<Summer> makeSummer(Workspace& workspace, const Events& events);

}  // namespace hawkes::tails
