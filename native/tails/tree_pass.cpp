// The targets' box is halved again and again. Each source goes down this tree until a box is small
// enough, beside its distance and its lengthscale, for a grid to stand in for the targets there.
#include "tails/tree_pass.h"

#include "core/cutoff.h"
#include "tails/direct_sums.h"
#include "tails/frame_pass.h"
#include "tails/sorter.h"

namespace hawkes::tails {
namespace {

constexpr int kGreatestDepth = 128;
constexpr size_t kSubtreesPerThread = 8;

template <class Real>
struct Node {
  Targets<Real> targets;
  std::shared_ptr<const Ids> sources;  // Those that no larger box has dealt with.
  int depth;
};

// Cuts the longer side at its middle, so that boxes stay near square and shrink onto the targets.
// `spare` has room for them all.
template <class Real>
std::vector<Node<Real>> halve(const Node<Real>& node, const Box& box, Ids sources,
                              Target<Real>* spare) {
  const bool isWide = box.x.length() >= box.y.length();
  const Extent side = isWide ? box.x : box.y;
  const double cut = side.middle() < side.greatest ? side.middle() : side.least;
  Target<Real>*lower = node.targets.first, *upper = spare;
  for (const Target<Real>& target : node.targets) {
    const bool isUpper = joined(isWide ? target.point.x : target.point.y) > cut;
    *(isUpper ? upper : lower) = target;
    upper += isUpper;
    lower += !isUpper;
  }
  std::copy(spare, upper, lower);
  const size_t upperCount = upper - spare;
  const auto shared = std::make_shared<const Ids>(std::move(sources));
  return {{{node.targets.first, node.targets.count - upperCount}, shared, node.depth + 1},
          {{lower, upperCount}, shared, node.depth + 1}};
}

template <class Real>
class TreePass final : public FramePass<Real> {
 public:
  TreePass(const Job& job, double looseness, const MakeWorker<Real>& makeWorker)
      : FramePass<Real>(job, makeWorker), sorter_(job_, frame_, looseness) {}

 private:
  using FramePass<Real>::job_;
  using FramePass<Real>::frame_;
  using FramePass<Real>::workers_;

  using Nodes = std::vector<Node<Real>>;

  void sumInFrame(Targets<Real> targets) override {
    walk(targets, [&](auto& part, const Ids&, size_t) { part.sum(); });
    // For the pairs that were left out.
    for (Target<Real>& target : targets)
      target.sum->error += kCutoffShare * job_.tolerance * target.offset;
  }

  void shareInFrame(Targets<Real> targets, SourceTally& tally) override {
    walk(targets, [&](auto& part, const Ids& sources, size_t thread) {
      tally.add(thread, *workers_[thread], sources, part);
    });
  }

  // Large boxes are tasks by themselves, level by level, and small ones with all that is in them.
  // Either way a target's sums are added from the largest box down, whatever the threads.
  template <class Work>
  void walk(Targets<Real> targets, const Work& work) {
    spare_.resize(targets.count);
    const auto visit = [&](Node<Real> node, size_t thread) {
      return sumBox(node, &spare_[node.targets.first - targets.first], work, thread);
    };
    const size_t mostInSubtree = targets.count / (kSubtreesPerThread * job_.pool.size());
    Nodes level{{targets, std::make_shared<const Ids>(sourcesOf(frame_)), 0}}, subtrees;
    while (!level.empty()) {
      putLargestFirst(level);
      std::vector<Nodes> halves(level.size());
      job_.pool.forEach(level.size(), [&](size_t k, size_t thread) {
        halves[k] = visit(std::move(level[k]), thread);
        workers_[thread]->finish();
      });
      level.clear();
      for (const Nodes& pair : halves) {
        for (const Node<Real>& half : pair)
          (half.targets.count > mostInSubtree ? level : subtrees).push_back(half);
      }
    }

    putLargestFirst(subtrees);
    job_.pool.forEach(subtrees.size(), [&](size_t k, size_t thread) {
      for (Nodes waiting{std::move(subtrees[k])}; !waiting.empty();) {
        const Nodes halves = visit(std::move(waiting.back()), thread);
        waiting.pop_back();
        waiting.insert(waiting.end(), halves.begin(), halves.end());
      }
      workers_[thread]->finish();
    });
  }

  static void putLargestFirst(Nodes& nodes) {
    std::sort(nodes.begin(), nodes.end(),
              [](const auto& a, const auto& b) { return a.targets.count > b.targets.count; });
  }

  // Does the box's own sums, and returns its halves if any source is left for them.
  template <class Work>
  Nodes sumBox(const Node<Real>& node, Target<Real>* spare, const Work& work, size_t thread) const {
    const Box box = Box::around(node.targets);
    const Grid<Real> grid = makeGrid(frame_, box);
    const auto sources = std::make_shared<SortedSources<Real>>(
        sorter_.sort(node.targets, box, grid, *node.sources, node.depth < kGreatestDepth));
    Ids near = std::move(sources->near);
    Worker<Real>& worker = *workers_[thread];
    std::shared_ptr<GridSums<Real>> far;
    if (!sources->far.ids.empty()) {
      far = std::make_shared<GridSums<Real>>(worker, grid, sources->far, node.targets);
      work(*far, sources->far.ids, thread);
    }
    if (!sources->direct.empty()) {
      const DirectSums<Real> direct(worker, sources->direct, node.targets, sorter_.horizon());
      work(direct, sources->direct, thread);
    }
    worker.then([sources, far] {});  // Keeps them until the worker is done with them.
    if (near.empty()) return {};
    return halve(node, box, std::move(near), spare);
  }

  const Sorter<Real> sorter_;
  HugePageVector<Target<Real>> spare_;
};

}  // namespace

template <class Real>
std::unique_ptr<Pass> makeTreePass(const Job& job, double looseness,
                                   const MakeWorker<Real>& makeWorker) {
  return std::make_unique<TreePass<Real>>(job, looseness, makeWorker);
}

template std::unique_ptr<Pass> makeTreePass(const Job&, double, const MakeWorker<float>&);
template std::unique_ptr<Pass> makeTreePass(const Job&, double, const MakeWorker<double>&);

}  // namespace hawkes::tails
