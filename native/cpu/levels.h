#pragma once

#include <cstdint>
#include <vector>

namespace hawkes::cpu {

// Sources whose densities, and so whose lengthscales, are close enough to share a grid.
struct Level {
  bool isMixed() const { return leastDensity < greatestDensity; }

  double greatestDensity, leastDensity;
};

// Groups the densities into the levels that are cheapest to sweep, and says which each is in.
std::vector<Level> chooseLevels(const std::vector<double>& densities,
                                std::vector<uint16_t>& levelOfEvent);

}  // namespace hawkes::cpu
