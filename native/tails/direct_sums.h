#pragma once

#include "tails/sources.h"
#include "tails/targets.h"
#include "tails/worker.h"

namespace hawkes::tails {

// The sums between some sources and some targets, pair by pair. Pairs whose lag is beyond the
// `horizon` may be left out.
template <class Real>
class DirectSums {
 public:
  DirectSums(Worker<Real>& worker, const Ids& sources, Targets<Real> targets, double horizon)
      : worker_(worker), sources_(sources), targets_(targets), horizon_(horizon) {}

  // Adds to the targets' sums.
  void sum() const {
    const size_t skipped = std::min(start_ * kBatch, targets_.count);
    const auto parts = std::make_shared<TargetParts>(
        Targets<Real>{targets_.first + skipped, targets_.count - skipped});
    forPieces([&](Sources<Real> piece, size_t, size_t b, const Batch<Real>* batches, size_t count) {
      worker_.sumPairs(piece, batches, count, &parts->batches[b - start_]);
    });
    worker_.then([parts] { parts->addToSums(); });
  }

  // Adds to a sum for each source.
  void share(SourceSum<Real>* sums, SharedSum& shared) const {
    forPieces(
        [&](Sources<Real> piece, size_t first, size_t, const Batch<Real>* batches, size_t count) {
          worker_.sharePairs(piece, batches, count, sums + first, shared);
        });
  }

 private:
  static constexpr size_t kSourcesBetweenChecks = 1 << 12;

  // Each source is taken at the first batch that it reaches, with all the others in its reach.
  template <class Work>
  void forPieces(Work work) const {
    std::vector<Batch<Real>> batches;
    size_t begin = 0, beyond = start_;
    for (size_t b = start_; b < targets_.batchCount(); b++) {
      const size_t end = endOf(b);
      begin = std::max(begin, beginOf(b));
      for (; beyond < targets_.batchCount() && beginOf(beyond) < end; beyond++) {
        batches.push_back(targets_.batch(beyond).pack());
      }
      inPieces(worker_.frame, sources_, begin, end, kSourcesBetweenChecks,
               [&](Sources<Real> piece, size_t first) {
                 worker_.job.cancellation.throwIfRequested();
                 work(piece, first, b, &batches[b - start_], beyond - b);
               });
      begin = end;
    }
  }

  // The first batch that may have a source.
  size_t firstReached() const {
    const auto isTooEarly = [&](const Target<Real>& target) {
      return sources_.empty() || target.earlier <= sources_[0];
    };
    return (std::partition_point(targets_.begin(), targets_.end(), isTooEarly) - targets_.begin()) /
           kBatch;
  }

  // The range of the sources that reach a batch.
  size_t beginOf(size_t b) const {
    return countOlder(worker_.job.events, sources_, targets_.batch(b)[0].t, horizon_);
  }
  size_t endOf(size_t b) const { return countBelow(sources_, targets_.batch(b).last().earlier); }

  Worker<Real>& worker_;
  const Ids& sources_;
  const Targets<Real> targets_;
  const double horizon_;
  const size_t start_ = firstReached();
};

}  // namespace hawkes::tails
