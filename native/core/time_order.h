#pragma once

#include "core/query.h"
#include "core/thread_pool.h"

namespace hawkes {

// Writes the indices that sort the times and keep ties in place, or none if they are in order. It
// is quickest for times that were drawn within sorted steps.
void findTimeOrder(const Numbers& t, ThreadPool& pool, Indices& order);

}  // namespace hawkes
