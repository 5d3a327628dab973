#pragma once

#include <cstdint>
#include <vector>

#include "core/query.h"
#include "core/thread_pool.h"

namespace hawkes::opencl {

// Orders the events so that the nodes of a BlockTree are compact at about these scales, by halving
// each node along the axis on which it is most spread. Each block stays in time order.
void orderCompactly(const Events& given, double sigmaX, double sigmaT, ThreadPool& pool,
                    std::vector<uint32_t>& eventOfSlot);

}  // namespace hawkes::opencl
