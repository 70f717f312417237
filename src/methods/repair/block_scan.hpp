#pragma once

#include <vector>

#include "exec/pool.hpp"
#include "methods/common/block_sampler.hpp"
#include "methods/common/sliced.hpp"
#include "methods/repair/suspects.hpp"

namespace lovasz::methods {

/// The constraints that each lane of a block violates. Ranges of clauses are scanned in parallel.
class BlockScan {
 public:
  explicit BlockScan(const SlicedConstraints& sliced) : sliced_(sliced) {}

  /// `with_critical` also lists the critical clauses: those with exactly one true literal. All
  /// constraints must then be clauses.
  void run(const Block& block, bool with_critical);

  /// Puts the lane's violations into `out`, but for those of SlicedConstraints::unscanned().
  void violated(std::size_t lane, std::vector<model::ConstraintId>& out) const;
  void mark_suspects(std::size_t lane, Suspects& suspects) const;

 private:
  /// The lists of one range of clauses, by lane. The first range has the other constraints too.
  struct Range {
    model::Lists<model::ConstraintId> violated;
    model::Lists<model::ConstraintId> critical;
  };
  struct Unsorted {
    std::vector<kernels::Violation> violated;
    std::vector<kernels::Violation> critical;
  };

  const SlicedConstraints& sliced_;
  bool with_critical_ = false;
  std::vector<Range> ranges_;
  exec::Pool<Unsorted> unsorted_{[] { return std::make_unique<Unsorted>(); }};
};

}  // namespace lovasz::methods
