#pragma once

#include <optional>
#include <tuple>

#include "core/summer.h"
#include "tails/error_control.h"
#include "tails/worker.h"

namespace hawkes::tails {

// What the back ends share. Cohorts have their own passes.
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
  virtual Ladder ladderFor(const Job& job);
  virtual void forgetEvents() {}

  Job jobFor(const Catalogue& events, const TriggerQuery& query);

  Workspace& workspace_;
  Catalogue events_;
  Numbers density_;
  std::optional<Ids> targets_;
  std::tuple<MakeWorker<float>, MakeWorker<double>> makeWorkers_;  // A device gives its own.

 private:
  Ids takeShard(const Ids& targets) const;
  void describe(const EventPass& pass);

  Rows rows_;
  TriggerQuery query_;  // Only so that its memory serves again.
};

// On the CPU, for any kernel.
std::unique_ptr<Summer> makeSummer(Workspace& workspace, const Events& events);

}  // namespace hawkes::tails
