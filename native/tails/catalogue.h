#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/query.h"

namespace hawkes::tails {

// Events by their place in the catalogue, and so in the order of time.
using Ids = std::vector<uint32_t>;

// The least and the greatest of some numbers.
struct Extent {
  static Extent of(const std::vector<double>& column, const Ids& ids) {
    Extent extent{column[ids[0]], column[ids[0]]};
    for (const uint32_t id : ids) extent.include(column[id]);
    return extent;
  }

  static Extent of(const std::vector<double>& column) {
    const auto [least, greatest] = std::minmax_element(column.begin(), column.end());
    return {*least, *greatest};
  }

  void include(double value) {
    least = std::min(least, value);
    greatest = std::max(greatest, value);
  }

  double length() const { return greatest - least; }
  double middle() const { return least + length() / 2; }

  double least, greatest;
};

inline double medianOf(std::vector<double> column) {
  const auto middle = column.begin() + column.size() / 2;
  std::nth_element(column.begin(), middle, column.end());
  return *middle;
}

// The events, and what is known of them before any query.
struct Catalogue {
  explicit Catalogue(const Events& events)
      : t(events.t),
        x(events.x),
        y(events.y),
        earlier(t.size()),
        tExtent(Extent::of(t)),
        xExtent(Extent::of(x)),
        yExtent(Extent::of(y)),
        tMedian(t[t.size() / 2]),
        xMedian(medianOf(x)),
        yMedian(medianOf(y)) {
    for (uint32_t i = 1; i < size(); i++) earlier[i] = t[i] == t[i - 1] ? earlier[i - 1] : i;
  }

  size_t size() const { return t.size(); }

  std::vector<double> t, x, y;
  Ids earlier;  // How many events are strictly earlier than each.
  Extent tExtent, xExtent, yExtent;
  double tMedian, xMedian, yMedian;
};

}  // namespace hawkes::tails
