#pragma once

#include <cstdint>
#include <vector>

#include "core/huge_pages.h"
#include "core/timeline.h"
#include "cpu/levels.h"
#include "cpu/sweep_task.h"

namespace hawkes::cpu {

struct EventTable {
  void assign(const Events& given);

  size_t size() const { return events.size(); }
  bool isTarget(size_t event) const { return !timeline || timeline->isScored(event); }
  size_t levelOf(size_t event) const { return levels.size() == 1 ? 0 : levelOfEvent[event]; }

  HugePageVector<Event> events;
  const Timeline* timeline = nullptr;  // It tells the targets. Null if all events are.
  const double* weights = nullptr;     // Null if all are 1.
  std::vector<Level> levels;
  std::vector<uint16_t> levelOfEvent;
  double totalDensity = 0;
};

}  // namespace hawkes::cpu
