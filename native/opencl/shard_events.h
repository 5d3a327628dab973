#pragma once

#include "opencl/host.h"

namespace hawkes::opencl {

// A shard's scored events under the fast method, in time order: an equal share of them, from a
// compact part of the map. They depend on no device, and a shard's parts cover exactly that shard.
Indices eventsOfShard(const Events& events, Indices scored, Shard shard);

}  // namespace hawkes::opencl
