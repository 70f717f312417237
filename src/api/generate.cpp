#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "api/access.hpp"
#include "exec/random.hpp"
#include "lovasz/error.hpp"
#include "methods/cdcl/sat_encoding.hpp"
#include "model/builder.hpp"

namespace lovasz {
namespace {

/// Draws clauses of distinct variables, by a Fisher-Yates shuffle that goes only as far as needed.
class ClauseGenerator {
 public:
  ClauseGenerator(std::uint32_t n, std::uint32_t k, std::uint64_t clauses, std::uint64_t seed)
      : formula_(n),
        problem_(FormulaAccess::edit(formula_)),
        k_(k),
        random_({seed, exec::Purpose::kGenerate}) {
    if (k == 0 || k > n)
      throw InputError(fmt::format("k must be from 1 to n = {}, but is {}", n, k));
    if (clauses > model::kMaxLiterals / k) {
      throw InputError(fmt::format("that passes the limit of {} literals", model::kMaxLiterals));
    }
    permutation_.resize(n);
    std::iota(permutation_.begin(), permutation_.end(), 0);
    problem_.clauses.items.reserve(clauses * k);
  }

  /// Adds a clause of variables that are not among the first `used` of the permutation.
  void add_clause(std::size_t used) {
    for (std::size_t i = used; i < used + k_; ++i) {
      std::swap(permutation_[i], permutation_[i + random_.below(permutation_.size() - i)]);
      problem_.clauses.items.push_back(model::Lit::of(permutation_[i], random_.flip(0.5)));
    }
    problem_.clauses.close();
  }
  [[nodiscard]] const Formula& formula() const { return formula_; }

 private:
  Formula formula_;
  model::Problem& problem_;
  std::uint32_t k_;
  exec::Random random_;
  model::Array<model::Var> permutation_;
};

}  // namespace

Formula generate_regular(std::uint32_t n, std::uint32_t k, std::uint32_t d, std::uint64_t seed) {
  ClauseGenerator generator(n, k, std::uint64_t{n / std::max(k, 1U)} * d, seed);
  for (std::uint32_t round = 0; round < d; ++round) {
    for (std::size_t used = 0; used + k <= n; used += k) generator.add_clause(used);
  }
  return generator.formula();
}

Formula generate_random(std::uint32_t n, std::uint32_t k, std::uint32_t m, std::uint64_t seed) {
  ClauseGenerator generator(n, k, m, seed);
  for (std::uint32_t c = 0; c < m; ++c) generator.add_clause(0);
  return generator.formula();
}

Formula generate_robust(std::uint32_t n, std::uint32_t k, std::uint32_t d, std::uint32_t bound,
                        std::uint64_t seed) {
  const model::ProblemPtr plain = FormulaAccess::problem(generate_regular(n, k, d, seed));
  Formula formula(n);
  for (model::ConstraintId c = 0; c < plain->constraints(); ++c) {
    model::add_at_least(FormulaAccess::edit(formula), bound, plain->clauses[c]);
  }
  return formula;
}

Formula generate_planted(std::uint32_t n, std::uint32_t k, std::uint32_t d, std::uint32_t m,
                         std::uint64_t seed, const std::shared_ptr<Control>& control) {
  if (k == 0 || k > n || d < 2)
    throw InputError("a planted problem needs k from 1 to n, and 2 values or more");
  Formula formula(n);
  model::Problem& problem = FormulaAccess::edit(formula);
  problem.logical = false;
  problem.measure.set_all(model::Domain::range(d));
  const Control unwatched;
  methods::SatEncoding others(problem, control ? *control : unwatched);
  others.load().finish();
  exec::Random random({seed, exec::Purpose::kGenerate});
  const auto any_value = [&] { return static_cast<model::Value>(random.below(d)); };
  std::vector<model::Pin> planted;
  for (model::Var v = 0; v < n; ++v) planted.push_back({v, any_value()});
  others.forbid(planted);

  std::vector<model::Var> permutation = model::indices(n);
  const auto forbid_some = [&](const std::function<model::Value(model::Var)>& value) {
    std::vector<model::Pin> nogood(k);
    do {
      for (std::size_t i = 0; i < k; ++i) {
        std::swap(permutation[i], permutation[i + random.below(n - i)]);
        nogood[i] = {permutation[i], value(permutation[i])};
      }
    } while (std::ranges::all_of(
        nogood, [&](model::Pin pin) { return pin.value == planted[pin.var].value; }));
    others.forbid(nogood);
    model::Pattern row;
    for (const model::Pin pin : nogood) row.emplace_back(pin.value);
    model::add_table(problem, std::span(permutation).first(k), {&row, 1}, false);
  };
  for (std::uint32_t c = 0; c < m; ++c) forbid_some([&](model::Var /*v*/) { return any_value(); });
  for (;;) {
    const methods::SearchResult other = others.solve({}).finish();
    if (other.refuted) return formula;
    forbid_some([&](model::Var v) { return other.solution.value()[v]; });
  }
}

Formula generate_hubs(std::uint32_t n, std::uint32_t k, std::uint32_t m, std::uint32_t hubs,
                      std::uint32_t degree, std::uint64_t seed) {
  if (hubs > model::kMaxVariables || degree == 0 || degree > m) {
    throw InputError(
        "a hub occurs in from 1 to m clauses, and there are no more than the limit on variables");
  }
  Formula formula(n + hubs);
  const model::ProblemPtr plain = FormulaAccess::problem(generate_random(n, k, m, seed));
  // Read sideways, a random formula over the clauses says where each hub goes.
  const model::ProblemPtr places = FormulaAccess::problem(generate_random(m, degree, hubs, ~seed));
  std::vector<std::vector<model::Lit>> clauses;
  for (model::ConstraintId c = 0; c < m; ++c)
    clauses.emplace_back(plain->clauses[c].begin(), plain->clauses[c].end());
  for (model::Var hub = 0; hub < hubs; ++hub) {
    for (const model::Lit at : places->clauses[hub])
      clauses[at.var()].push_back(model::Lit::of(n + hub, at.positive()));
  }
  for (const auto& clause : clauses) FormulaAccess::edit(formula).add_clause(clause);
  return formula;
}

}  // namespace lovasz
