#include "plan/partition.hpp"

#include <algorithm>

#include "model/queries.hpp"
#include "plan/policy.hpp"
#include "plan/registry.hpp"

namespace lovasz::plan {
namespace {

bool is_wholly_shown(const model::Components& components, std::uint32_t i) {
  const model::Problem& problem = components.problem();
  return !problem.projection || std::ranges::all_of(components.variables(i),
                                                    [&](model::Var v) { return problem.shows(v); });
}

bool is_easy(const model::Components& components, std::uint32_t i) {
  if (components.constraints(i).size() > policy::kEasyClauses) return false;
  double expected = 0;
  for (const model::ConstraintId c : components.constraints(i)) {
    if (!components.problem().is_clause(c)) return false;
    expected += model::violation_probability(components.problem(), c, components.pins().values());
  }
  return expected <= policy::kEasyViolations;
}

bool is_tiny(const model::Components& components, std::uint32_t i) {
  std::uint32_t bits = 0;
  return std::ranges::all_of(components.variables(i), [&](model::Var v) {
    const std::uint32_t width = components.problem().measure.width(v);
    return width <= policy::kTinyVariableBits && (bits += width) <= policy::kTinyBits;
  });
}

}  // namespace

std::unique_ptr<Profile> join(model::Components& components, std::vector<std::uint32_t> which,
                              Bundle bundle, exec::Executor& executor) {
  model::Part part = components.extract(which, executor);
  auto profile = std::make_unique<Profile>(std::move(part), std::move(which), components.size(),
                                           bundle, executor);
  if (bundle != Bundle::kEasy) return profile;
  kernels::Extent end;
  for (const std::uint32_t i : profile->components) {
    end.columns += static_cast<std::uint32_t>(components.variables(i).size());
    end.clauses += static_cast<std::uint32_t>(components.constraints(i).size());
    profile->extents.push_back(end);
  }
  return profile;
}

Profiles partition(model::Components& components, Question question, const exec::Context& context) {
  const Options& options = context.options();
  exec::Executor& executor = context.executor();
  const bool bundles_easy = takes(Bundle::kEasy, question, options);
  const bool bundles_tiny = takes(Bundle::kTiny, question, options);
  const bool bundles_any = takes(Bundle::kAny, question, options) && components.size() > 1;
  // Exact counts and marginals account for the free variables themselves.
  const bool with_free = question == Question::kSample || question == Question::kSolve;
  Profiles parts;
  std::vector<std::uint32_t> easy;
  std::vector<std::uint32_t> tiny;
  std::vector<std::uint32_t> any;
  std::size_t easy_variables = 0;
  std::size_t tiny_variables = 0;
  const auto close = [&](std::vector<std::uint32_t>& which, Bundle bundle) {
    if (!which.empty())
      parts.push_back(join(components, std::exchange(which, {}), bundle, executor));
  };
  for (std::uint32_t i = 0; i < components.size(); ++i) {
    const bool shown = is_wholly_shown(components, i);
    if (bundles_easy && shown && is_easy(components, i)) {
      easy.push_back(i);
      easy_variables += components.variables(i).size();
      if (question != Question::kSample || easy_variables < policy::kEasyBundleVariables) continue;
      close(easy, Bundle::kEasy);
      easy_variables = 0;
    } else if (bundles_tiny && is_tiny(components, i)) {
      tiny.push_back(i);
      tiny_variables += components.variables(i).size();
      if (tiny_variables < policy::kBundleVariables) continue;
      close(tiny, Bundle::kTiny);
      tiny_variables = 0;
    } else if (bundles_any && shown) {
      any.push_back(i);
    } else if (with_free && components.constraints(i).size() > 1) {
      parts.push_back(std::make_unique<Profile>(components.extract_with_free(i, executor),
                                                std::vector{i}, components.size(), Bundle::kNone,
                                                executor));
    } else {
      parts.push_back(join(components, {i}, Bundle::kNone, executor));
    }
  }
  close(easy, Bundle::kEasy);
  close(tiny, Bundle::kTiny);
  close(any, Bundle::kAny);
  // Reports list the methods in the order of their parts, and have the bundles first.
  std::ranges::stable_sort(parts, {}, [](const auto& part) {
    return std::pair(part->bundle == Bundle::kNone, part->bundle);
  });
  return parts;
}

}  // namespace lovasz::plan
