#include "cpu/event_table.h"

namespace hawkes::cpu {

EventTable::EventTable(const Events& given) : events(given.t.size()), weights(given.weight) {
  const std::vector<double>& densities = given.density;
  for (size_t i = 0; i < size(); i++) {
    events[i] = {given.x[i], given.y[i], given.t[i], densities.empty() ? 1 : densities[i]};
    totalDensity += events[i].density;
  }
  levels = densities.empty() ? std::vector<Level>{{1, 1}} : chooseLevels(densities, levelOfEvent);
}

}  // namespace hawkes::cpu
