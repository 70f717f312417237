#include "tests/support/csp.hpp"

#include <algorithm>
#include <numeric>

namespace lovasz::testing {
namespace {

std::int64_t most_same(const Labels& values) {
  std::int64_t most = 0;
  for (const std::int32_t value : values) most = std::max(most, std::ranges::count(values, value));
  return most;
}

/// Calls `visit` with every choice of one label from each domain.
void each_tuple(const std::vector<Labels>& domains, Labels& tuple,
                const std::function<void(const Labels&)>& visit) {
  if (tuple.size() == domains.size()) return visit(tuple);
  for (const std::int32_t label : domains[tuple.size()]) {
    tuple.push_back(label);
    each_tuple(domains, tuple, visit);
    tuple.pop_back();
  }
}

}  // namespace

Csp::Csp(std::vector<Labels> domains, std::vector<std::vector<int>> weights)
    : domains_(std::move(domains)), weights_(std::move(weights)), formula_(domains_.size()) {
  for (std::uint32_t v = 0; v < domains_.size(); ++v) {
    formula_.set_domain(v + 1, domains_[v]);
    if (weights_.empty()) continue;
    std::vector<std::string> texts;
    for (const int weight : weights_[v]) texts.push_back(std::to_string(weight));
    formula_.set_weights(v + 1, texts);
  }
}

Csp Csp::random(exec::Random& random, int variables) {
  const std::vector<Labels> choices{{0, 1},     {0, 1, 2}, {0, 1, 2, 3}, {0, 1, 2, 3, 4},
                                    {-2, 1, 3}, {1, 2},    {2}};
  const int last = random.flip(0.5) ? 3 : 6;
  const int same = random.flip(0.4) ? between(random, 0, 3) : -1;
  const bool weighted = random.flip(0.4);
  const bool alike = same >= 0 && random.flip(0.5);
  std::vector<Labels> domains;
  std::vector<std::vector<int>> weights;
  for (int v = 0; v < variables; ++v) {
    domains.push_back(choices[same >= 0 ? same : between(random, 0, last)]);
    if (!weighted) continue;
    std::vector<int> of(domains.back().size());
    for (int& weight : of) weight = alike ? 2 : between(random, random.flip(0.1) ? 0 : 1, 4);
    weights.push_back(of);
  }
  return Csp(domains, weights);
}

void Csp::require(const Formula::Scope& scope, const std::function<bool(const Labels&)>& test) {
  tests_.emplace_back([scope, test](const Labels& all) {
    Labels own;
    for (const std::uint32_t v : scope) own.push_back(all[v - 1]);
    return test(own);
  });
}

void Csp::add_random(exec::Random& random, Kind kind, int width) {
  Formula::Scope scope;
  for (const int literal : random_clause(random, static_cast<int>(domains_.size()), width))
    scope.push_back(std::abs(literal));
  if (random.flip(0.1)) scope.push_back(scope.front());
  add(random, kind, scope);
}

void Csp::add(exec::Random& random, Kind kind, Formula::Scope scope, bool loose) {
  if (kind == kForbidden || kind == kAllowed)
    return add_table(random, scope, kind == kAllowed, loose);
  if (kind == kLinear) return add_linear(random, scope, loose);
  if (kind == kBlackBox) {
    const auto holds = [](std::span<const std::int32_t> x) {
      return std::accumulate(x.begin(), x.end(), x[0]) % 5 != 0;
    };
    return add_box(scope, {holds});
  }
  if (kind == kAtLeast) {
    std::erase_if(scope, [&](std::uint32_t v) { return domains_[v - 1] != Labels{0, 1}; });
    std::vector<int> literals;
    for (const std::uint32_t v : scope)
      literals.push_back(random.flip(0.5) ? static_cast<int>(v) : -static_cast<int>(v));
    const int bound = loose ? 2 : between(random, 0, static_cast<int>(scope.size()));
    formula_.add_at_least(bound, literals);
    return require(scope, [=](const Labels& x) {
      int truths = 0;
      for (std::size_t i = 0; i < x.size(); ++i) truths += (x[i] == 1) == (literals[i] > 0) ? 1 : 0;
      return truths >= bound;
    });
  }
  const int widest = static_cast<int>(scope.size()) - 1;
  int most = kind == kAllDifferent ? 1 : widest;
  if (kind == kAtMostSame) most = loose ? widest - 1 : between(random, 1, std::max(widest, 1));
  if (kind == kNotAllEqual) formula_.add_not_all_equal(scope);
  if (kind == kAllDifferent) formula_.add_all_different(scope);
  if (kind == kAtMostSame) formula_.add_at_most_same(scope, most);
  require(scope, [=](const Labels& x) { return most_same(x) <= most; });
}

void Csp::add_table(exec::Random& random, const Formula::Scope& scope, bool allowed, bool loose) {
  std::vector<Labels> domains;
  for (const std::uint32_t v : scope) domains.push_back(domains_[v - 1]);
  const double rare = loose ? 0.04 : 0.4 * random.uniform();
  std::vector<Labels> rows{Labels(scope.size(), 99)};
  Labels scratch;
  each_tuple(domains, scratch, [&](const Labels& tuple) {
    if (random.flip(rare) != allowed) rows.push_back(tuple);
  });
  (formula_.*(allowed ? &Formula::add_allowed : &Formula::add_forbidden))(scope, rows);
  require(scope, [=](const Labels& x) { return (std::ranges::count(rows, x) != 0) == allowed; });
}

void Csp::add_linear(exec::Random& random, const Formula::Scope& scope, bool loose) {
  // Large factors take the path that has no array of sums.
  const std::int64_t scale = random.flip(0.3) ? 1'000'000 : 1;
  std::vector<std::int64_t> factors(scope.size());
  for (auto& factor : factors) factor = scale * (loose ? 1 : between(random, -3, 3));
  const std::int64_t bound = scale * (loose ? 1 : between(random, -2, 4));
  const auto comparison = loose ? Comparison::kGreater : static_cast<Comparison>(random.below(6));
  formula_.add_linear(scope, factors, comparison, bound);
  require(scope, [=](const Labels& x) {
    const std::int64_t sum =
        std::inner_product(x.begin(), x.end(), factors.begin(), std::int64_t{0});
    return std::array{sum == bound, sum != bound,  (sum < bound),
                      sum <= bound, (sum > bound), sum >= bound}[static_cast<int>(comparison)];
  });
}

void Csp::add_box(const Formula::Scope& scope, const BlackBox& box) {
  formula_.add_black_box(scope, box);
  require(scope, box.holds);
}

std::uint64_t Csp::pattern(std::span<const std::int32_t> labels) const {
  std::uint64_t bits = 0;
  for (std::size_t v = 0; v < labels.size(); ++v) {
    bits |=
        static_cast<std::uint64_t>(std::ranges::find(domains_[v], labels[v]) - domains_[v].begin())
        << (4 * v);
  }
  return bits;
}

Weights Csp::solutions(const std::vector<Assumption>& assumptions, bool violating) const {
  Weights result;
  Labels scratch;
  each_tuple(domains_, scratch, [&](const Labels& all) {
    if (std::ranges::any_of(assumptions,
                            [&](Assumption a) { return all[a.variable - 1] != a.value; }))
      return;
    if (std::ranges::all_of(tests_, [&](const auto& test) { return test(all); }) == violating)
      return;
    const std::uint64_t bits = pattern(all);
    mpq_class& weight = result[bits] = 1;
    for (std::size_t v = 0; v < weights_.size(); ++v) weight *= weights_[v][(bits >> (4 * v)) & 15];
  });
  return result;
}

Histogram Csp::drawn(Sampler& sampler, std::uint64_t count) const {
  Labels values(count * domains_.size());
  sampler.draw(count, values);
  Histogram seen;
  for (std::size_t i = 0; i < count; ++i)
    ++seen[pattern(std::span(values).subspan(i * domains_.size(), domains_.size()))];
  return seen;
}

}  // namespace lovasz::testing
