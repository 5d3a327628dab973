#pragma once

#include <algorithm>
#include <cmath>

#include "core/huge_pages.h"
#include "core/query.h"
#include "cpu/kernels.h"

namespace hawkes {

// Columns of numbers, stored row by row. A shard's events are scattered, and each then costs a
// cache line or two, not one for every column.
class Table {
 public:
  Table() = default;

  Table(const std::vector<const double*>& columns, size_t rowCount)
      : values_(columns.size() * rowCount + cpu::kPadding),
        least_(columns.size(), INFINITY),
        greatest_(columns.size(), -INFINITY) {
    for (size_t row = 0; row < rowCount; row++) {
      for (size_t k = 0; k < width(); k++) {
        const double value = values_[row * width() + k] = columns[k][row];
        least_[k] = std::min(least_[k], value);
        greatest_[k] = std::max(greatest_[k], value);
      }
    }
  }

  size_t width() const { return least_.size(); }
  double at(size_t row, size_t column) const { return values_[row * width() + column]; }
  double least(size_t column) const { return least_[column]; }
  double greatest(size_t column) const { return greatest_[column]; }

  cpu::TableRows pick(const uint32_t* rows, size_t count) const {
    return {values_.data(), width(), rows, count};
  }

  // No row's Σ coefficient · column is outside these.
  std::pair<double, double> boundsOfMix(const Numbers& coefficients) const {
    double low = 0, high = 0;
    for (size_t k = 0; k < width(); k++) {
      low += std::min(coefficients[k] * least_[k], coefficients[k] * greatest_[k]);
      high += std::max(coefficients[k] * least_[k], coefficients[k] * greatest_[k]);
    }
    return {low, high};
  }

 private:
  HugePageVector<double> values_;
  Numbers least_, greatest_;
};

}  // namespace hawkes
