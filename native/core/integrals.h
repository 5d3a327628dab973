// The integrals of the intensity that go over the events. A shard takes its share of the sources.
#pragma once

#include "core/workspace.h"
#include "edge/edge.h"

namespace hawkes {

// Of the smoothed count's kernels, inside the window.
Mass smootherMass(Workspace& workspace, double bandwidth);

struct Expected {
  double total = 0;
  Slopes slopes;
};

// The triggered events within the window and the boundary. `t` are the events' times, or empty if
// the sources are all alike and on the timeline. `edge` is null without a boundary.
Expected expectedOffspring(Workspace& workspace, const Query& query, const Numbers& t,
                           edge::Edge* edge);

}  // namespace hawkes
