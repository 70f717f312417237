#include "run/check/relation_checks.hpp"

namespace lovasz::run {

RelationChecks::RelationChecks(const model::Problem& problem) {
  constexpr std::size_t kMostTuples = 1 << 20;
  std::size_t room = 32 * kMostTuples;
  for (model::ConstraintId c = problem.clauses.size(); c < problem.constraints(); ++c) {
    const model::Constraint* constraint = &problem.other(c);
    if (constraint->is_parity()) continue;
    std::vector<model::Value> sizes;
    std::size_t tuples = 1;
    for (const model::Lit lit : constraint->scope()) {
      terms_.items.push_back({lit.var(), static_cast<std::uint32_t>(tuples)});
      sizes.push_back(problem.measure.domain(lit.var()));
      tuples = std::min(tuples * static_cast<std::size_t>(sizes.back()), kMostTuples + 1);
    }
    terms_.close();
    Check& check = checks_.emplace_back(Check{c, constraint, nullptr});
    if (tuples > kMostTuples) continue;
    std::vector<Known>& table = tables_[{&constraint->relation(), std::move(sizes)}];
    if (table.empty() && tuples <= room) {
      table.resize(tuples);
      room -= tuples;
    }
    if (!table.empty()) check.verdicts = table.data();
  }
}

bool RelationChecks::violates(const model::Constraint& constraint, model::Values values) {
  using Verdict = model::Relation::Verdict;
  tuple_.clear();
  for (const model::Lit lit : constraint.scope()) tuple_.push_back(values[lit.var()]);
  state_.clear();
  Verdict verdict = Verdict::kOpen;
  for (std::size_t i = 0; verdict == Verdict::kOpen; ++i)
    verdict = constraint.relation().step(state_, i, tuple_.size(), tuple_[i]);
  return verdict == Verdict::kViolated || constraint.violated(tuple_);
}

std::optional<model::ConstraintId> RelationChecks::first_violated(model::Values values,
                                                                  bool& open) {
  for (std::uint32_t i = 0; i < checks_.size(); ++i) {
    std::uint32_t number = 0;
    model::Value signs = 0;
    for (const auto [v, place] : terms_[i]) {
      number += place * static_cast<std::uint32_t>(values[v]);
      signs |= values[v];
    }
    if (signs < 0) {
      open = true;
      continue;
    }
    const Check& check = checks_[i];
    if (check.verdicts != nullptr && check.verdicts[number] == Known::kHolds) continue;
    if (violates(*check.constraint, values)) return check.id;
    if (check.verdicts != nullptr) check.verdicts[number] = Known::kHolds;
  }
  return {};
}

}  // namespace lovasz::run
