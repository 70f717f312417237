#include "model/nogoods.hpp"

#include "lovasz/error.hpp"

namespace lovasz::model {

void for_each_nogood(const Problem& problem, ConstraintId c,
                     const std::function<void(std::span<const Pin>)>& emit) {
  const auto scope = problem.scope(c);
  std::vector<Pin> nogood;
  const auto list = [&](Tuple values) {
    nogood.clear();
    for (std::size_t i = 0; i < scope.size(); ++i) {
      if (values[i] != kUnset) nogood.push_back({scope[i].var(), values[i]});
    }
    emit(nogood);
  };
  std::vector<Value> tuple;
  std::vector<const Domain*> domains;
  double tuples = 1;
  for (const Lit lit : scope) {
    tuple.push_back(1 - lit.value());
    tuples *= domains.emplace_back(&problem.measure.of(lit.var()))->size();
  }
  if (problem.is_clause(c)) return list(tuple);
  if (problem.other(c).nogoods(problem.measure, list)) return;
  if (tuples > kMostTuplesTried)
    throw OutOfReach(
        "a constraint has more than 2^20 tuples, the limit for listing the forbidden ones");
  for_each_completion(std::vector(scope.size(), kUnset), domains, [&](Tuple full) {
    if (problem.other(c).violated(full)) list(full);
  });
}

}  // namespace lovasz::model
