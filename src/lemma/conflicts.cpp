#include "lemma/conflicts.hpp"

namespace lovasz::lemma {

Conflicts::Conflicts(const model::Problem& problem, bool lopsided, const Control& control)
    : side_(lopsided ? 1 : 0) {
  lists_ = model::Lists<model::ConstraintId>::group(
      2 * std::size_t{problem.variables}, [&](const auto& emit) {
        for (model::ConstraintId c = 0; c < problem.constraints(); ++c) {
          if (c % 4096 == 0) control.check();
          for (const model::Lit lit : problem.scope(c)) emit(own(lit), c);
        }
      });
}

}  // namespace lovasz::lemma
