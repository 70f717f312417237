#include "lemma/conflicts.hpp"

#include "model/parallel_lists.hpp"

namespace lovasz::lemma {

Conflicts::Conflicts(const model::Problem& problem, bool lopsided, exec::Executor& executor)
    : side_(lopsided ? 1 : 0) {
  const std::uint32_t kept_bits = own({~0U});
  lists_ = model::invert(2 * std::size_t{problem.variables}, problem.constraints(), executor,
                         [&problem, kept_bits](model::ConstraintId c, const auto& emit) {
                           for (const model::Lit lit : problem.scope(c)) emit(lit.code & kept_bits);
                         });
}

}  // namespace lovasz::lemma
