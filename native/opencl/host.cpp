#include "opencl/host.h"

namespace hawkes::opencl {

void Host::setLocations(const std::vector<double>& x, const std::vector<double>& y) {
  events.x = x;
  events.y = y;
  findMedians();
}

void Host::setEvents(const Events& given) {
  events = given;
  earlierCounts.resize(size());
  leastDensity = greatestDensity = density(0);
  totalDensity_ = 0;
  for (size_t i = 0; i < size(); i++) {
    earlierCounts[i] = i > 0 && events.t[i] == events.t[i - 1] ? earlierCounts[i - 1] : asUint(i);
    leastDensity = std::min(leastDensity, density(i));
    greatestDensity = std::max(greatestDensity, density(i));
    totalDensity_ += density(i);
  }
  findMedians();
}

void Host::findMedians() {
  for (const Axis axis : {kX, kY, kT}) {
    std::vector<double> sample;
    for (size_t i = 0; i < size(); i += size() / 100 + 1) sample.push_back(column(axis)[i]);
    std::sort(sample.begin(), sample.end());
    medians[axis] = sample[sample.size() / 2];
  }
}

}  // namespace hawkes::opencl
