#pragma once

#include <cstddef>
#include <vector>

namespace hawkes::opencl {

// The slots whose intensities a shard computes. They are its rows.
struct Rows {
  size_t slot(size_t row) const { return firstSlot + row * stride; }

  // The first row at or after a slot.
  size_t from(size_t slot) const {
    const size_t row = slot <= firstSlot ? 0 : (slot - firstSlot + stride - 1) / stride;
    return row < count ? row : count;
  }

  size_t firstSlot = 0, stride = 1, count = 0;
};

// One event's sum T or B (see core/query.h).
struct EventSum {
  double value = 0;
  double error = 0;    // The most that it is off by; infinite if nothing is known.
  double byWidth = 0;  // The slope by log sigma_x or log bandwidth, factor included.
  double bySigmaT = 0;
};

struct RowSums {
  Rows rows;
  std::vector<EventSum> sums;
};

}  // namespace hawkes::opencl
