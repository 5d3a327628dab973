#pragma once

#include <vector>

#include "cpu/plan.h"

namespace hawkes::cpu {

// Makes the block of the events in `region`. `nearby` holds, in time order, those and all that can
// reach them; `reaches` says how far the sources of each level do.
Block tileBlock(const EventTable& table, const Box& region, const Indices& nearby,
                const std::vector<double>& reaches, double sigmaX);

}  // namespace hawkes::cpu
