#include "cpu/event_table.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace hawkes::cpu {

EventTable::EventTable(const Events& given) : events(given.t.size()), weights(given.weight) {
  const std::vector<double>& densities = given.density;
  for (size_t i = 0; i < size(); i++) {
    events[i] = {given.x[i], given.y[i], given.t[i], densities.empty() ? 1 : densities[i]};
    totalDensity += events[i].density;
  }
  if (densities.empty()) {
    levels.push_back({1, 1});
    return;
  }

  const double greatest = *std::max_element(densities.begin(), densities.end());
  std::map<int, uint16_t> levelOfRung;
  levelOfEvent.reserve(size());
  for (const double density : densities) {
    const int rung = static_cast<int>(std::log(greatest / density) / std::log(kLevelDensityRatio));
    const auto [entry, isNew] = levelOfRung.try_emplace(rung, static_cast<uint16_t>(levels.size()));
    if (isNew) levels.push_back({density, density});
    Level& level = levels[entry->second];
    level.greatestDensity = std::max(level.greatestDensity, density);
    level.leastDensity = std::min(level.leastDensity, density);
    levelOfEvent.push_back(entry->second);
  }
}

}  // namespace hawkes::cpu
