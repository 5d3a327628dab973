#pragma once

#include <cmath>

namespace hawkes {

// Neumaier's summation: the error does not grow with the number of terms.
class CompensatedSum {
 public:
  void operator+=(double term) {
    const double next = sum_ + term;
    lost_ += std::fabs(sum_) >= std::fabs(term) ? (sum_ - next) + term : (term - next) + sum_;
    sum_ = next;
  }
  double value() const { return std::isfinite(sum_) ? sum_ + lost_ : sum_; }

 private:
  double sum_ = 0;
  double lost_ = 0;
};

}  // namespace hawkes
