#pragma once

#include <functional>
#include <memory>

#include "tails/frame.h"
#include "tails/pass.h"

namespace hawkes::tails {

// Does the costly loops of one thread. This one does them at once, on the CPU. A device's collects
// them until there is enough for a launch, and then applies the results in the order of the calls.
// So whatever a call adds to must last until a later step has run, but what it reads need not.
template <class Real>
class Worker {
 public:
  Worker(const Job& job, const Frame<Real>& frame) : job(job), frame(frame) {}
  virtual ~Worker() = default;

  // As in Loops.
  virtual void sumPairs(Sources<Real> sources, const Batch<Real>* batches, size_t count,
                        BatchSums* sums) {
    loops.sumPairs[job.query.gradient](frame.shape, sources, batches, count, sums);
  }
  virtual void sharePairs(Sources<Real> sources, const Batch<Real>* batches, size_t count,
                          SourceSum<Real>* sums, SharedSum& shared) {
    loops.sharePairs(frame.shape, sources, batches, count, sums, shared);
  }
  virtual void spreadSources(Sources<Real> sources, const Real* errors, const Field<Real>& field) {
    loops.spreadSources(frame.shape, sources, errors, field);
  }
  virtual void gatherShares(const Field<Real>& field, Sources<Real> sources, SourceSum<Real>* sums,
                            SharedSum& shared) {
    loops.gatherShares(frame.shape, field, sources, sums, shared);
  }

  // Takes a step once all that was asked for before it is done.
  virtual void then(std::function<void()> step) { step(); }
  virtual void finish() {}

  // How many targets should share a pass over all the sources.
  virtual size_t denseTargets() const { return 256; }

  const Job& job;
  const Frame<Real>& frame;
  const Loops<Real>& loops = chooseLoops<Real>(job);
};

// Empty for the CPU's.
template <class Real>
using MakeWorker = std::function<std::unique_ptr<Worker<Real>>(const Job&, const Frame<Real>&)>;

}  // namespace hawkes::tails
