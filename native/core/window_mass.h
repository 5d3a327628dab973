#pragma once

#include "core/query.h"
#include "core/recent_cache.h"
#include "core/thread_pool.h"
#include "core/timeline.h"

namespace hawkes {

// The kernels' mass inside the window, over this shard's share of the distinct times.
class WindowMass {
 public:
  WindowMass(const Problem& problem, const Timeline& timeline, ThreadPool& pool);

  void addTo(Score& score, const Query& query);
  void forget();

 private:
  template <class MassAtTime>
  Mass sumOverTimes(const std::vector<double>& weights, MassAtTime massAt);

  const Timeline& timeline_;
  ThreadPool& pool_;
  double windowStart_, windowEnd_;
  Shard shard_;
  RecentCache<double, Mass> smoother_{3}, trigger_{3};
};

}  // namespace hawkes
