#pragma once

#include "core/summer.h"

namespace hawkes::cpu {

// For a Gaussian distance and an exponential delay.
std::unique_ptr<Summer> makeSweepSummer(Workspace& workspace, const Events& events);

}  // namespace hawkes::cpu
