#pragma once

#include "core/model.h"
#include "core/recent_cache.h"
#include "core/thread_pool.h"
#include "core/timeline.h"

namespace hawkes {

// Σ Λ, the expected number of events, over this shard's share of the distinct times.
class Compensator {
 public:
  Compensator(const Problem& problem, const Timeline& timeline, ThreadPool& pool);

  // Takes it from the log-likelihood and the gradient, and adds its rounding to the error bound.
  void subtractFrom(Evaluation& evaluation, const Parameters& parameters);

  void forget();

 private:
  // The kernels' mass inside the window, and its derivative by the logarithm of their scale.
  struct Mass {
    double value = 0;
    double slope = 0;
  };

  template <class MassAtTime>
  Mass sumOverEvents(MassAtTime massAt);

  const Timeline& timeline_;
  ThreadPool& pool_;
  double windowStart_, windowEnd_;
  size_t firstTime_, timeCount_;
  RecentCache<double, Mass> background_{3}, trigger_{3};
};

}  // namespace hawkes
