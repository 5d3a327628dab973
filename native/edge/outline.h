// A boundary, and two ways to the share of a round kernel that lies inside it.
#pragma once

#include "core/query.h"
#include "cpu/box.h"

namespace hawkes::edge {

// The boundary as one event sees it: see src/engine/integrals/outline.ts. The share inside is
//   beyond + Σ weight_k · F(exp(kViewStep · (first + k))),
// where F(r) is the kernel's share within the distance r.
struct View {
  double beyond = 0;
  int first = 0;
  Numbers weights;
};
constexpr double kViewStep = 0.1;

// A square of nodes. Node (column, row) is at corner + (left + column, bottom + row) / perUnit.
struct Lattice {
  double perUnit, left, bottom;
  int side;
};

class Outline {
 public:
  explicit Outline(const std::vector<Numbers>& rings);

  // Around the whole boundary. Lattices are laid from its lower corner.
  const cpu::Box& bounds() const { return bounds_; }
  const double* corner() const { return bounds_.low; }

  // F counts as 1 beyond `reach`. `spare` is memory for one thread.
  View viewFrom(double x, double y, double reach, Numbers& spare) const;

  bool comesWithin(const cpu::Box& box) const;

  // Row by row, the share inside of a Gaussian around each node, whose sd is `blur` nodes.
  Numbers blurredOn(const Lattice& lattice, double blur) const;

 private:
  // Some consecutive sides of a ring.
  struct Stretch {
    double from[2], to[2];
    cpu::Box box;
    int halves[2];  // Negative for a single side.
  };

  int addStretch(const Numbers& ring, size_t from, size_t to);

  // Calls `takeWhole` from the rings down. It returns whether it has dealt with a stretch, as it
  // must with a single side.
  template <class TakeWhole>
  void descend(int stretch, const TakeWhole& takeWhole) const;

  cpu::Box bounds_;
  std::vector<Stretch> stretches_;
  std::vector<int> roots_;
};

}  // namespace hawkes::edge
