#include "core/time_order.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace hawkes {
namespace {

constexpr size_t kLeastStretch = 4096;
constexpr size_t kFewInBucket = 16;

// The ends of stretches that can be sorted each by itself: no time in one is after any in the next.
std::vector<size_t> cutStretches(const Numbers& t) {
  struct Stretch {
    size_t end;
    double latest;
  };
  std::vector<Stretch> stretches;
  for (size_t i = 0; i < t.size(); i++) {
    double latest = t[i];
    for (; !stretches.empty() && stretches.back().latest > t[i]; stretches.pop_back()) {
      latest = std::max(latest, stretches.back().latest);
    }
    stretches.push_back({i + 1, latest});
  }
  std::vector<size_t> ends{0};
  for (const auto [end, latest] : stretches) {
    if (end - ends.back() >= kLeastStretch || end == t.size()) ends.push_back(end);
  }
  return ends;
}

// Deals the events out to as many equal buckets of time, which leaves few in each to sort.
void sortStretch(const Numbers& t, size_t begin, size_t end, uint32_t* order) {
  const size_t count = end - begin;
  const auto [first, last] = std::minmax_element(&t[begin], &t[begin] + count);
  const double start = *first, perTime = std::min((count - 1) / (*last - start), 1e200);
  const auto bucketOf = [&](size_t i) {
    return perTime > 0 ? static_cast<size_t>((t[i] - start) * perTime) : 0;
  };
  Indices next(count + 1);
  for (size_t i = begin; i < end; i++) next[bucketOf(i) + 1]++;
  const bool isEven = *std::max_element(next.begin(), next.end()) <= kFewInBucket;
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (size_t i = begin; i < end; i++) order[next[bucketOf(i)]++] = static_cast<uint32_t>(i);

  const auto isEarlier = [&](uint32_t a, uint32_t b) { return t[a] < t[b]; };
  if (!isEven) return std::stable_sort(order, order + count, isEarlier);
  for (size_t k = 1; k < count; k++) {
    for (size_t j = k; j > 0 && isEarlier(order[j], order[j - 1]); j--) {
      std::swap(order[j], order[j - 1]);
    }
  }
}

}  // namespace

void findTimeOrder(const Numbers& t, ThreadPool& pool, Indices& order) {
  if (std::is_sorted(t.begin(), t.end())) return order.clear();
  order.resize(t.size());
  const std::vector<size_t> ends = cutStretches(t);
  pool.forEach(ends.size() - 1,
               [&](size_t k, size_t) { sortStretch(t, ends[k], ends[k + 1], &order[ends[k]]); });
}

}  // namespace hawkes
