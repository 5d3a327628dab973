// Halving the events again and again, each time across their longer side, puts them all in one
// order. A shard is a stretch of that order, so only the halves that hold its ends are halved.
#include "opencl/shard_events.h"

#include <algorithm>

namespace hawkes::opencl {
namespace {

struct Point {
  double at[2];
  uint32_t event;
};

void halve(Point* begin, Point* end, const Point* first, const Point* last) {
  const auto isInside = [&](const Point* cut) { return begin < cut && cut < end; };
  if (!isInside(first) && !isInside(last)) return;
  const auto lengthOn = [&](int axis) {
    const auto [least, most] = std::minmax_element(
        begin, end, [&](const Point& a, const Point& b) { return a.at[axis] < b.at[axis]; });
    return most->at[axis] - least->at[axis];
  };
  const int axis = lengthOn(kY) > lengthOn(kX) ? kY : kX;
  Point* middle = begin + (end - begin) / 2;
  std::nth_element(begin, middle, end, [&](const Point& a, const Point& b) {
    return a.at[axis] != b.at[axis] ? a.at[axis] < b.at[axis] : a.event < b.event;
  });
  halve(begin, middle, first, last);
  halve(middle, end, first, last);
}

}  // namespace

Indices eventsOfShard(const Events& events, Indices scored, Shard shard) {
  const size_t n = scored.size();
  const size_t first = shard.begin(n), last = shard.end(n);
  if (last - first == n) return scored;
  Indices own(last - first);
  std::vector<Point> points(n);
  for (size_t k = 0; k < n; k++) {
    points[k] = {{events.x[scored[k]], events.y[scored[k]]}, scored[k]};
  }
  halve(points.data(), points.data() + n, points.data() + first, points.data() + last);
  for (size_t k = first; k < last; k++) own[k - first] = points[k].event;
  std::sort(own.begin(), own.end());
  return own;
}

}  // namespace hawkes::opencl
