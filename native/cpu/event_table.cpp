#include "cpu/event_table.h"

namespace hawkes::cpu {

void EventTable::assign(const Events& given) {
  events.resize(given.t.size());
  totalDensity = 0;
  const std::vector<double>& densities = given.density;
  for (size_t i = 0; i < size(); i++) {
    events[i] = {given.x[i], given.y[i], given.t[i], densities.empty() ? 1 : densities[i]};
    totalDensity += events[i].density;
  }
  levels = densities.empty() ? std::vector<Level>{{1, 1}} : chooseLevels(densities, levelOfEvent);
}

}  // namespace hawkes::cpu
