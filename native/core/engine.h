#pragma once

#include <optional>

#include "core/recent_cache.h"
#include "core/summer.h"
#include "edge/edge.h"

namespace hawkes {

struct Problem {
  Events events;
  Terms terms;
};

// The native side of src/engine/engine.ts. One thread makes, calls and destroys it. A result
// depends on the events and the query alone, never on earlier calls, so that resumed runs repeat
// their draws.
class Engine {
 public:
  // The cancellation must outlive the engine.
  Engine(Problem problem, const Settings& settings, const MakeSummer& makeSummer,
         const Cancellation& cancellation);

  size_t size() const { return workspace_.size(); }
  std::string hardware() const { return summer_->hardware(); }
  Score score(const Query& query);
  void setEvents(const Events& events);
  void setLocations(const Numbers& x, const Numbers& y);

 private:
  const Events& takeEvents(const Events& given);
  const Numbers& inTimeOrder(const Numbers& given, Numbers& sorted);
  void releaseCopies();
  void forgetSums();
  bool weighSources(const Query& query);
  const cpu::SmoothedTimes& smoothedAt(double bandwidth);

  Workspace workspace_;
  const bool hasManyEvents_;
  Events sorted_;  // Only so that its memory serves again.
  Numbers t_;      // Empty where the integral can go by the timeline.
  std::optional<edge::Edge> edge_;
  std::unique_ptr<Summer> summer_;
  std::optional<std::pair<Numbers, Numbers>> weighedAt_;
  RecentCache<double, cpu::SmoothedTimes> smoothings_{hasManyEvents_ ? 1 : kSumsKept};
  RecentCache<double, Mass> smootherMasses_{kSumsKept};
};

}  // namespace hawkes
