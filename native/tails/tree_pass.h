#pragma once

#include <memory>

#include "tails/worker.h"

namespace hawkes::tails {

// The fast method. `looseness` scales the errors that interpolation may make; at 0 it only leaves
// out negligible pairs.
template <class Real>
std::unique_ptr<Pass> makeTreePass(const Job& job, double looseness,
                                   const MakeWorker<Real>& makeWorker = {});

}  // namespace hawkes::tails
