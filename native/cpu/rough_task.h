// What a rough sweep needs. The method is in docs/engine.md.
#pragma once

#include "cpu/sweep_task.h"

namespace hawkes::cpu {

// A window has this many nodes each way, and an event's place is rounded to a step between nodes.
constexpr int kRoughWindow = 8;
constexpr int kStepsPerNode = 64;

// A node holds the sources' mass, and beside it that mass times their age.
constexpr int kFloatsPerNode = 2;
constexpr int kFloatsPerRow = kRoughWindow * kFloatsPerNode;

// The Gaussian weights of a window's nodes along one axis, each once for every float of its node.
// The moments are the same times the nodes' squared distances from the event.
struct alignas(64) Profile {
  float weights[kFloatsPerRow], moments[kFloatsPerRow];
};

// One strip of a grid that covers all the events. An event's column and row are those of the first
// node of its window.
struct RoughTask {
  const Event* events;  // In time order.
  size_t count;
  const double* weights;  // By event. Null if all are 1.
  bool isBackwards;       // Then each event gets the sum over the later ones.
  double perLag;

  double stepsPerUnit;
  double firstSteps[2];     // Where the grid begins on each axis, in steps.
  double squaredSpacing;    // In sigma_x.
  const Profile* profiles;  // By step.

  Interval summed;  // The columns of the events that get their sums.
  Interval stored;  // Those of the nodes, which hold every window that overlaps theirs.
  int rowCount;
  float* nodes;  // Zeroed, row by row.

  // By event, and overwritten.
  TriggerSum* sums;
  TriggerSlopes* slopes;
};

}  // namespace hawkes::cpu
